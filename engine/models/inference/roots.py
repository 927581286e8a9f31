"""A root finder, since loading scipy.optimize takes as long as fitting a million failures."""

from collections.abc import Callable

_MOST_STEPS = 500  # every eighth halves the bracket, so these always suffice


def root_between(falling: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Of a function that is positive at `low` and negative at `high`: regula falsi, in its Illinois form."""
    at_low, at_high, moved = falling(low), falling(high), 0
    for step in range(_MOST_STEPS):
        x = (low + high) / 2 if step % 8 == 7 else (low * at_high - high * at_low) / (at_high - at_low)
        value = falling(x)
        if value == 0 or high - low < tolerance * (1 + abs(x)):
            break
        if value > 0:
            low, at_low, at_high, moved = x, value, at_high / 2 if moved > 0 else at_high, 1
        else:
            high, at_high, at_low, moved = x, value, at_low / 2 if moved < 0 else at_low, -1
    return float(x)
