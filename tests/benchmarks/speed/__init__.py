"""The speed study. Each module here has measure(), which yields Result rows."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    job: str
    measured: str
    target: str
    met: bool


def seconds(work, repeats=3):
    """The best wall-clock time of a few runs."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def within(job, work, limit, repeats=3):
    taken = seconds(work, repeats)
    return Result(job, f"{taken:.3g} s", f"under {limit:g} s", taken < limit)


def faster(job, ours, theirs, times):
    """Call only after checking that both give the same answer, where the model is the same."""
    own, other = seconds(ours), seconds(theirs, 1)
    other = seconds(theirs) if other < 1 else other
    return Result(
        job, f"{other / own:,.0f} times ({own:.3g} s against {other:.3g} s)", f"{times} times", other / own >= times
    )


def surpyval():
    """The peer, or None if the `peer` extra is not installed."""
    try:
        import surpyval
        import surpyval.recurrent
    except ImportError:
        return None
    return surpyval
