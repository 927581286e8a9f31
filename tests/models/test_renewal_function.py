import numpy as np
import pytest
from scipy import special, stats

from engine.models.life.families import DistributionFamily
from engine.models.trend_renewal.renewal_function import RenewalFunction

FAMILIES = (DistributionFamily.WEIBULL, DistributionFamily.LOGNORMAL)


def unit_mean_distribution(family, sigma):
    if family is DistributionFamily.WEIBULL:
        return stats.weibull_min(1 / sigma, scale=1 / special.gamma(1 + sigma))
    return stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))


def renewals_on_a_grid(distribution, end, steps):
    """Return M(end) from the renewal equation on an even grid: a power series, summed by a damped Fourier transform."""
    edges = (np.arange(steps + 1) + 0.5) * end / steps
    damping = 1e-3 ** (np.arange(steps + 1) / steps)
    transform = np.fft.rfft(np.diff(distribution.cdf(edges), prepend=0) * damping, 4 * steps)
    mass = np.fft.irfft(transform / (1 - transform))[: steps + 1] / damping
    return mass[:-1].sum() + mass[-1] / 2


def test_the_exponential_case_is_the_identity():
    z = np.geomspace(1e-9, 1e9, 200)
    assert RenewalFunction(DistributionFamily.WEIBULL, 1.0)(z) == pytest.approx(z, rel=1e-5)


@pytest.mark.parametrize("sigma", [0.2, 0.5, 1.3, 2.0, 3.5])
@pytest.mark.parametrize("family", FAMILIES)
def test_against_a_direct_solution(family, sigma):
    for z in (0.4, 1.9, 11.0):
        direct = renewals_on_a_grid(unit_mean_distribution(family, sigma), z, 2**18)
        assert RenewalFunction(family, sigma)(np.array([z]))[0] == pytest.approx(direct, rel=1e-4)


@pytest.mark.parametrize(
    ("family", "sigma"),
    [(DistributionFamily.WEIBULL, 0.2), (DistributionFamily.WEIBULL, 3.5), (DistributionFamily.LOGNORMAL, 1.5)],
)
def test_far_out_it_meets_the_asymptote(family, sigma):
    z = np.array([3e4, 1e6, 1e12])
    asymptote = z + (unit_mean_distribution(family, sigma).var() - 1) / 2
    assert RenewalFunction(family, sigma)(z) == pytest.approx(asymptote, rel=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_against_simulation(family):
    gaps = unit_mean_distribution(family, 1.6).rvs((20_000, 80), random_state=1)
    counts = (np.cumsum(gaps, axis=1) <= 5).sum(axis=1)
    assert RenewalFunction(family, 1.6)(np.array([5.0]))[0] == pytest.approx(counts.mean(), abs=4 * stats.sem(counts))
