"""A root finder, since loading scipy.optimize takes as long as fitting a million failures."""

from collections.abc import Callable

_BISECT_EVERY = 8  # steps
_MOST_STEPS = 500  # enough for any bracket, because of those bisections


def root_between(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Return a root of a function that is positive at `low` and negative at `high`.

    The method is regula falsi in its Illinois form. When one end of the bracket moves twice in a row, the value at the
    other end is halved, so that this end moves too.
    """
    value_at_low = function(low)
    value_at_high = function(high)
    last_moved = None
    for step in range(1, _MOST_STEPS + 1):
        if step % _BISECT_EVERY == 0:
            x = (low + high) / 2
        else:
            x = (low * value_at_high - high * value_at_low) / (value_at_high - value_at_low)
        value = function(x)
        if value == 0 or high - low < tolerance * (1 + abs(x)):
            break
        if value > 0:
            low = x
            value_at_low = value
            if last_moved == "low":
                value_at_high = value_at_high / 2
            last_moved = "low"
        else:
            high = x
            value_at_high = value
            if last_moved == "high":
                value_at_low = value_at_low / 2
            last_moved = "high"
    return float(x)
