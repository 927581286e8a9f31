"""Prints the time and the peak memory of each analysis as the log grows, each in a fresh process.

    python -m tests.benchmarks.scaling [NAME ...]

Growth faster than n log n is bold. It runs on Linux only, because of how it reads the memory.
"""

import math
import time
from dataclasses import dataclass
from datetime import date
from multiprocessing import get_context

import numpy as np

from engine.analyses.catalog import QUESTIONS
from engine.errors import InputError
from engine.log.building import build_log
from engine.log.plan import Action, Plan
from engine.log.scope import Scope
from tests.benchmarks.common import bold_if_missed, make_parser, print_header, print_row
from tests.logs import MODE_SHARES, REQUIRED_OPTIONS, simulate_log
from tests.plants import constant_rates, dataset_from, draw_failures

SIZES = (10**3, 10**4, 10**5, 10**6)  # in events
FAILURES_PER_MACHINE = 100
QUESTIONS_FOR_A_PLANT = ("month", "losses", "actions", "fix", "drivers")  # they need dates or fields


@dataclass(frozen=True)
class ResourceUse:
    """What one analysis of one log took."""

    seconds: float
    peak_megabytes: float  # of the whole process, with the making of the log
    was_refused: bool

    def __str__(self):
        text = f"{self.seconds:.2f} s, {self.peak_megabytes:,.0f} MB"
        return f"{text} (refused)" if self.was_refused else text


def dated_plant(events):
    """Return a log of two years, with four modes, a supplier, a shift and one action."""
    table = draw_failures(constant_rates(events // FAILURES_PER_MACHINE, FAILURES_PER_MACHINE / 24))
    table["Supplier"] = np.where(table.asset.str[-1] < "5", "A", "B")
    table["Shift"] = np.random.default_rng(1).choice(["Day", "Night"], len(table))
    plan = Plan(actions=(Action("New seals", date(2023, 3, 1), Scope(modes=("Seal",))),))
    return build_log(dataset_from(table), plan=plan)


def fleet_in_ages(events):
    """Return a log of unlike machines that wear out, with three modes."""
    machines = events // FAILURES_PER_MACHINE
    return simulate_log(np.random.default_rng(1), events, machines=machines, mixed=True, beta=1.3, shares=MODE_SHARES)


def measure(name, events):
    """Return what this question takes on a log of about this many events."""
    import resource  # late: Windows lacks it

    log = dated_plant(events) if name in QUESTIONS_FOR_A_PLANT else fleet_in_ages(events)
    question = QUESTIONS[name]
    _ = question.module  # loads it before the clock starts
    was_refused = False
    started = time.perf_counter()
    try:
        question.answer(log, REQUIRED_OPTIONS.get(name, {}))
    except InputError:
        was_refused = True
    seconds = time.perf_counter() - started
    peak_kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return ResourceUse(seconds, peak_kilobytes / 1024, was_refused)


def main():
    """Print a row for each chosen question. Its growth is the time at the last size over that at the one before."""
    names = make_parser(__doc__, QUESTIONS).parse_args().names
    smaller, larger = SIZES[-2:]
    allowed_growth = larger * math.log(larger) / (smaller * math.log(smaller))
    print_header("Analysis", *(f"{size:,} events" for size in SIZES), "Growth")
    for name in names or QUESTIONS:
        with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            uses = [pool.apply(measure, (name, size)) for size in SIZES]
        growth = uses[-1].seconds / uses[-2].seconds
        print_row(f"`{name}`", *map(str, uses), bold_if_missed(f"{growth:.1f}", growth <= allowed_growth))


if __name__ == "__main__":
    main()
