"""The renewal function M(z): the expected number of renewals by the time z.

The gaps between renewals are Weibull or lognormal, with the mean 1 and the scale σ, so z is in mean gaps. Let F be
their distribution function, and f̂ the Laplace transform of their density. Then

    M(z) = F(z) + (the renewals after the first)
    the Laplace transform of M − F is f̂²/(s(1 − f̂))

The transform is inverted by Euler summation (Abate and Whitt 1995), on an even grid in log z. That copes with a
density that is infinite at 0. It is also smooth in σ, which the numerical derivatives of the tests need.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from engine.arrays import Floats
from engine.models.life.families import DistributionFamily

_DAMPING = 20.0  # the error of the inversion is about exp(−damping)
_TERMS = 36  # of the series, which are summed in full
_AVERAGED_TERMS = 12  # further terms, whose partial sums Euler's method averages
_SIGMA_RANGE = (0.1, 8.0)
_NEGLIGIBLE_PROBABILITY = 1e-6  # below this F, a second renewal does not matter
_INTERPOLATION_POINTS = 6


class RenewalFunction:
    """M(z) for one distribution. It tabulates log(M/F) once, and interpolates in that table when it is called."""

    def __init__(self, family: DistributionFamily, sigma: float) -> None:
        self._family = family
        self._sigma = float(np.clip(sigma, *_SIGMA_RANGE))
        self._mu = family.unit_mean_location(self._sigma)[0]
        self._step = min(self._sigma / 7, 0.2)
        lowest = self._mu + self._sigma * float(family.quantile(_NEGLIGIBLE_PROBABILITY))
        highest = min(np.log(60) + 4 * self._sigma**2, np.log(1e10))  # by then M has reached its asymptote
        # There are two more points at each end, for the interpolation.
        self._log_z_grid = self._step * np.arange(np.floor(lowest / self._step) - 2, np.ceil(highest / self._step) + 3)
        self._log_ratios = np.log1p(np.maximum(self._later_renewals(), 0) / self._first_renewal(self._log_z_grid))

    def __call__(self, z: Floats) -> Floats:
        """Return M at each z. Beyond the table it grows by one renewal for each mean gap."""
        table_end = np.exp(self._log_z_grid[-3])
        log_z = np.log(np.clip(z, 1e-300, table_end))
        within_table = self._first_renewal(log_z) * np.exp(self._interpolated_log_ratio(log_z))
        return np.where(z > 0, within_table + np.maximum(z - table_end, 0), 0.0)

    def _first_renewal(self, log_z: Floats) -> Floats:
        """Return F(z), the probability of at least one renewal."""
        return -np.expm1(-self._family.cumulative_hazard((log_z - self._mu) / self._sigma))

    def _interpolated_log_ratio(self, log_z: Floats) -> Floats:
        """Return log(M/F) from the polynomial through the nearest grid points, by Newton's forward differences."""
        position = np.maximum((log_z - self._log_z_grid[0]) / self._step, 0)
        first_point = np.clip(position.astype(int) - 2, 0, len(self._log_z_grid) - _INTERPOLATION_POINTS)
        differences = self._log_ratios
        result = 0.0
        binomial = 1.0
        for order in range(_INTERPOLATION_POINTS):
            result = result + binomial * differences[first_point]
            differences = np.diff(differences)
            binomial = binomial * (position - first_point - order) / (order + 1)
        return np.asarray(result)

    def _later_renewals(self) -> Floats:
        """Return M − F at each grid point, by inverting its Laplace transform."""
        k = np.arange(_TERMS + _AVERAGED_TERMS + 1)
        sz = _DAMPING / 2 + 1j * np.pi * k  # each point s at which the transform is needed, times z
        complement = self._one_minus_transform(sz)
        # The series alternates. Averaging its last partial sums gives the last terms binomial weights.
        weights = special.bdtrc(np.maximum(k - _TERMS, 0) - 1, _AVERAGED_TERMS, 0.5) * (-1.0) ** k
        weights[0] /= 2
        return np.exp(_DAMPING / 2) * (np.square(1 - complement) / (sz * complement)).real @ weights

    def _one_minus_transform(self, sz: np.ndarray) -> np.ndarray:
        """Return 1 − f̂(s) = ∫ s·exp(−s·x)·(1 − F(x)) dx, with a row for each z and a column for each s·z.

        The integral is a sum over y = log(x/z), in the grid's own steps. So all rows share one list of values of F.
        """
        step = self._step
        grid = self._log_z_grid
        # Integrating along a tilted ray in the complex plane damps the oscillation of exp(−s·x).
        tilt = -1j * min(0.8 * self._sigma, np.pi / 4)
        y = step * np.arange(np.floor((-22 - grid[-1]) / step), np.ceil(2 / step))
        log_x = grid[0] + y[0] + step * np.arange(len(grid) + len(y) - 1) + tilt
        w = (log_x - self._mu) / self._sigma
        if self._family is DistributionFamily.WEIBULL:
            survival = _complex_exp(-_complex_exp(np.minimum(w.real, 50) + 1j * w.imag))
        else:
            survival = _complex_erfc(w / np.sqrt(2)) / 2
        sx = np.outer(_complex_exp(y + tilt), sz)
        return np.ascontiguousarray(sliding_window_view(survival, len(y))) @ (step * sx * _complex_exp(-sx))


def _complex_exp(z: np.ndarray) -> np.ndarray:
    """Return exp(z) from real functions.

    NumPy would call the C runtime's complex exponential. Wine, on which the Windows build is tested, lacks it.
    """
    return np.exp(z.real) * (np.cos(z.imag) + 1j * np.sin(z.imag))


def _complex_erfc(z: np.ndarray) -> np.ndarray:
    """Return erfc(z) without the C runtime's complex exponential, which SciPy's version would call."""
    in_right_half = np.where(z.real < 0, -z, z)
    tail = _complex_exp(-np.square(in_right_half)) * special.wofz(1j * in_right_half)
    return np.where(z.real < 0, 2 - tail, tail)


@lru_cache(maxsize=128)
def renewal_function(family: DistributionFamily, sigma: float) -> RenewalFunction:
    """Return the renewal function of a distribution. Recent ones are kept, because the table takes time to build."""
    return RenewalFunction(family, sigma)
