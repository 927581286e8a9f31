"""python -m tests.benchmarks.scaling [NAME ...]: time and peak memory of each analysis, each in a fresh process."""

import math
import resource
import sys
import time
from datetime import date
from multiprocessing import get_context

import numpy as np

from engine.analyses.catalog import QUESTIONS
from engine.errors import InputError
from engine.log.building import build_log
from engine.log.plan import Action, Plan
from engine.log.scope import Scope
from tests.logs import MODE_SHARES, REQUIRED_OPTIONS, simulate_log
from tests.plants import constant_rates, dataset_from, draw_failures

SIZES = (10**3, 10**4, 10**5, 10**6)
OF_A_PLANT = ("month", "losses", "actions", "fix", "drivers")


def dated_plant(events):
    """Two years of 100 failures a machine, in four modes, with a supplier, a shift and one action."""
    table = draw_failures(constant_rates(events // 100, 100 / 24))
    table["Supplier"] = np.where(table.asset.str[-1] < "5", "A", "B")
    table["Shift"] = np.random.default_rng(1).choice(["Day", "Night"], len(table))
    plan = Plan(actions=(Action("New seals", date(2023, 3, 1), Scope(modes=("Seal",))),))
    return build_log(dataset_from(table), plan=plan)


def fleet_in_ages(events):
    """A mixed fleet with 100 failures a machine, in three modes, wearing out."""
    return simulate_log(
        np.random.default_rng(1), events, machines=events // 100, mixed=True, beta=1.3, shares=MODE_SHARES
    )


def measure(name, events):
    log = (dated_plant if name in OF_A_PLANT else fleet_in_ages)(events)
    question = QUESTIONS[name]
    _ = question.module
    started, refused = time.perf_counter(), False
    try:
        question.answer(log, REQUIRED_OPTIONS.get(name, {}))
    except InputError:
        refused = True
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, refused


def main():
    print(f"| Analysis | {' | '.join(f'{size:,} events' for size in SIZES)} | Growth |\n|{' --- |' * (len(SIZES) + 2)}")
    allowed = 10 * math.log(SIZES[-1]) / math.log(SIZES[-2])
    for name in sys.argv[1:] or QUESTIONS:
        with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            runs = [pool.apply(measure, (name, size)) for size in SIZES]
        cells = [
            f"{seconds:.2f} s, {megabytes:,.0f} MB" + " (refused)" * refused for seconds, megabytes, refused in runs
        ]
        growth = runs[-1][0] / runs[-2][0]
        print(
            f"| `{name}` | {' | '.join(cells)} | {f'{growth:.1f}' if growth <= allowed else f'**{growth:.1f}**'} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
