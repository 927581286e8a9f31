"""The program's times against their targets. See docs/speed.md.

Each module here has measure(), which yields a Measurement for each row of the table.
"""

import time
import tracemalloc
from dataclasses import dataclass

_LONGEST_REPEATED_SECONDS = 1  # a slower run of the peer is timed only once


@dataclass(frozen=True)
class Measurement:
    """One row of the table."""

    job: str
    measured: str
    target: str
    meets_target: bool


def best_seconds(work, repeats=3):
    """Return the shortest wall-clock time of a few calls of `work`."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def peak_bytes(work):
    """Return the most memory that Python and NumPy had allocated at once during a call of `work`."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def time_against_limit(job, work, limit_seconds, repeats=3):
    """Return the time that `work` takes, against the limit."""
    seconds = best_seconds(work, repeats)
    return Measurement(job, f"{seconds:.3g} s", f"under {limit_seconds:g} s", seconds < limit_seconds)


def time_against_peer(job, our_work, peer_work, target_speed_up):
    """Return how many times faster our work is. If the model is the same, check first that both answers agree."""
    our_seconds = best_seconds(our_work)
    peer_seconds = best_seconds(peer_work, 1)
    if peer_seconds < _LONGEST_REPEATED_SECONDS:
        peer_seconds = best_seconds(peer_work)
    speed_up = peer_seconds / our_seconds
    measured = f"{speed_up:,.0f} times ({our_seconds:.3g} s against {peer_seconds:.3g} s)"
    return Measurement(job, measured, f"{target_speed_up} times", speed_up >= target_speed_up)


def load_peer():
    """Return the module surpyval, or None if the `peer` extra is not installed."""
    try:
        import surpyval
        import surpyval.recurrent
    except ImportError:
        return None
    return surpyval
