"""M(z): the expected number of renewals by z, for a unit-mean Weibull or lognormal distribution.

The Laplace transform of M − F is f̂²/(s(1 − f̂)). It is inverted by Euler summation (Abate and Whitt 1995) on a lattice
in log z, which copes with a density that is infinite at 0 and is smooth in σ.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from engine.arrays import Floats
from engine.models.life.families import Family

_DAMPING = 20.0
_TERMS, _AVERAGED = 36, 12
_SIGMA_RANGE = (0.1, 8.0)
_NEGLIGIBLE = 1e-6  # below this F, a second renewal does not matter


class RenewalFunction:
    def __init__(self, family: Family, sigma: float) -> None:
        self._family, self._sigma = family, float(np.clip(sigma, *_SIGMA_RANGE))
        self._mu = family.unit_mean_location(self._sigma)[0]
        self._step = min(self._sigma / 7, 0.2)
        low = self._mu + self._sigma * float(family.quantile(_NEGLIGIBLE))
        high = min(np.log(60) + 4 * self._sigma**2, np.log(1e10))
        self._grid = self._step * np.arange(np.floor(low / self._step) - 2, np.ceil(high / self._step) + 3)
        self._log_ratio = np.log1p(np.maximum(self._later_renewals(), 0) / self._first(self._grid))

    def __call__(self, z: Floats) -> Floats:
        top = np.exp(self._grid[-3])
        u = np.log(np.clip(z, 1e-300, top))
        return np.where(z > 0, self._first(u) * np.exp(self._interpolated(u)) + np.maximum(z - top, 0), 0.0)

    def _first(self, u: Floats) -> Floats:
        return -np.expm1(-self._family.cumulative_hazard((u - self._mu) / self._sigma))

    def _interpolated(self, u: Floats) -> Floats:
        """Lagrange's polynomial through the six nearest lattice points."""
        position = np.maximum((u - self._grid[0]) / self._step, 0)
        first = np.clip(position.astype(int) - 2, 0, len(self._grid) - 6)
        differences, result, product = self._log_ratio, 0.0, 1.0
        for order in range(6):
            result = result + product * differences[first]
            differences, product = np.diff(differences), product * (position - first - order) / (order + 1)
        return np.asarray(result)

    def _later_renewals(self) -> Floats:
        step, grid = self._step, self._grid
        # Integrating along a tilted ray damps the oscillation of exp(−s·x).
        tilt = -1j * min(0.8 * self._sigma, np.pi / 4)
        y = step * np.arange(np.floor((-22 - grid[-1]) / step), np.ceil(2 / step))
        w = (grid[0] + y[0] + step * np.arange(len(grid) + len(y) - 1) + tilt - self._mu) / self._sigma
        if self._family is Family.WEIBULL:
            survival = _exp(-_exp(np.minimum(w.real, 50) + 1j * w.imag))
        else:
            survival = _erfc(w / np.sqrt(2)) / 2
        k = np.arange(_TERMS + _AVERAGED + 1)
        s = _DAMPING / 2 + 1j * np.pi * k  # times z
        sx = np.outer(_exp(y + tilt), s)
        complement = np.ascontiguousarray(sliding_window_view(survival, len(y))) @ (step * sx * _exp(-sx))  # 1 − f̂
        weights = special.bdtrc(np.maximum(k - _TERMS, 0) - 1, _AVERAGED, 0.5) * (-1.0) ** k
        weights[0] /= 2
        return np.exp(_DAMPING / 2) * (np.square(1 - complement) / (s * complement)).real @ weights


def _exp(z: np.ndarray) -> np.ndarray:
    """Wine's C runtime, which the Windows build is tested on, lacks the complex exponential that NumPy would call."""
    return np.exp(z.real) * (np.cos(z.imag) + 1j * np.sin(z.imag))


def _erfc(z: np.ndarray) -> np.ndarray:
    """SciPy's own would call it too."""
    right = np.where(z.real < 0, -z, z)
    tail = _exp(-np.square(right)) * special.wofz(1j * right)
    return np.where(z.real < 0, 2 - tail, tail)


@lru_cache(maxsize=128)
def renewal_function(family: Family, sigma: float) -> RenewalFunction:
    return RenewalFunction(family, sigma)
