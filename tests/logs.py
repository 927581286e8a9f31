"""Logs for tests: from arrays, simulated, or read from a file."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from engine.analyses.catalog import QUESTIONS
from engine.cli import run as command
from engine.log.clock import Clock
from engine.log.event_log import ONLY_MODE, EventLog, Events
from engine.models.recurrence.histories import Windows
from gui.pdf.without_window import save_pdf

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
EXAMPLES = ROOT / "resources" / "examples"
run = partial(command.run, save_pdf=save_pdf)


def shared_file(name):
    """A file under ../shared/data. The test is skipped without it."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return path


def read_log(path, **import_flags):
    """As the command line reads it, with flags such as layout="lives"."""
    from engine.importing.importer import ImportHints, import_files
    from engine.log.building import build_log

    return build_log(import_files([Path(path)], ImportHints(**import_flags)).dataset)


def answer(name, log, **options):
    return QUESTIONS[name].answer(log, options)


def make_log(ages, assets=None, ends=None, *, starts=None, windows=None, modes=None, sockets=None, counts=1.0,
             is_failure=True, downtime=np.nan, cost=np.nan, weights=1.0, last_good=np.nan, **fields):  # fmt: skip
    """`assets` are numbers from 0; `ends` and `starts` go by asset; `windows` are (asset, start, end) rows.

    `modes` and `sockets` are names, one per event. Other keywords are fields of EventLog.
    """
    ages = np.asarray(ages, dtype=float)
    assets = np.zeros(len(ages), dtype=int) if assets is None else np.asarray(assets, dtype=int)
    if windows is None:
        if ends is None:
            ends = np.zeros(assets.max() + 1)
            np.maximum.at(ends, assets, ages)
        ends = np.atleast_1d(np.asarray(ends, dtype=float))
        windows = np.column_stack(
            [np.arange(len(ends)), np.broadcast_to(0 if starts is None else starts, len(ends)), ends]
        )
    windows = np.asarray(windows, dtype=float)
    size = int(windows[:, 0].max()) + 1

    def column(value, dtype=float):
        return np.broadcast_to(np.asarray(value, dtype=dtype), len(ages)).copy()

    def coded(names, default_names, default_code):
        if names is None:
            return default_names, column(default_code, int)
        distinct, codes = np.unique(np.asarray(names, dtype=str), return_inverse=True)
        return tuple(distinct.tolist()), codes

    (mode_names, mode), (socket_names, socket) = coded(modes, (ONLY_MODE,), 0), coded(sockets, (), -1)
    failure, origin = column(is_failure, bool), fields.get("clock", Clock()).origin
    events = Events(
        assets, ages, failure, np.where(failure, mode, -1), socket, column(counts), column(downtime), column(cost),
        ages + (np.nan if origin is None else origin), np.arange(len(ages)) + 2, np.arange(len(ages)),
        column(last_good),
    )  # fmt: skip
    return EventLog(
        events=events.take(np.lexsort((ages, assets))),
        windows=Windows(windows[:, 0].astype(int), windows[:, 1].copy(), windows[:, 2].copy()),
        weights=np.broadcast_to(np.asarray(weights, dtype=float), size).copy(),
        modes=mode_names,
        sockets=socket_names,
        **{"assets": tuple(f"M{index + 1}" for index in range(size)), "groups": ("",) * size, **fields},
    )


def renewal_times(rng, until, sigma=1.0):
    """A Weibull renewal process with unit mean. σ = 1 is Poisson; above 1 it is bunched."""
    times = np.zeros(1)
    while times[-1] <= until:
        gaps = rng.exponential(size=int(1.2 * until) + 30) ** sigma / math.gamma(1 + sigma)
        times = np.append(times, times[-1] + np.cumsum(gaps))
    return times[1:][times[1:] <= until]


def simulate_log(rng, failures=100, *, machines=1, sigma=1.0, beta=1.0, mixed=False, end=1000.0, shares=None, **fields):
    """A power-law trend-renewal log in which Λ, summed over machines, is `failures` on average.

    A mixed fleet has gamma-distributed rates (CV 0.5) and ends between `end`/2 and `end`. `shares` maps modes to
    their chances.
    """
    ends = np.linspace(end, end / 2 if mixed else end, machines)
    rates = failures / (ends**beta).sum() * (rng.gamma(4, 1 / 4, machines) if mixed else np.ones(machines))
    ages = [
        (renewal_times(rng, rate * stop**beta, sigma) / rate) ** (1 / beta)
        for rate, stop in zip(rates, ends, strict=True)
    ]
    assets = np.repeat(np.arange(machines), [len(each) for each in ages])
    modes = rng.choice(list(shares), len(assets), p=list(shares.values())) if shares else None
    return make_log(np.concatenate(ages), assets, ends, modes=modes, **fields)


SHARES = {"Belt": 0.55, "Motor": 0.3, "Seal": 0.15}
# What some questions cannot do without.
NEEDED = {
    "fix": {"at": "2023-03-01"},
    "warranty": {"warranty": 800.0, "repair_cost": 1, "replacement_cost": 10},
    "overhaul": {"repair_cost": 1, "overhaul_cost": 10},
    "burn-in": {"sockets": 20},
    "replacement": {"planned_cost": 1, "failure_cost": 10},
}


def simulate_sockets(rng, systems, sockets, lambda_0, lambda_1, weak, end):
    """Each failed part is replaced by a new one, which may be weak too."""
    socket, time, failures = np.arange(systems * sockets), 0.0, []
    while len(socket):
        time = time + rng.exponential(size=len(socket)) / np.where(rng.random(len(socket)) < weak, lambda_1, lambda_0)
        socket, time = socket[time <= end], time[time <= end]
        failures.append((socket, time))
    socket, time = map(np.concatenate, zip(*failures, strict=True))
    return make_log(time, socket // sockets, [end] * systems, sockets=socket % sockets)


def simulate_kijima(rng, machines, failures_each, kind, beta, q):
    """With η = 1."""
    virtual, gaps = np.zeros(machines), []
    for _ in range(failures_each):
        gaps.append((virtual**beta + rng.exponential(size=machines)) ** (1 / beta) - virtual)
        virtual = virtual + q * gaps[-1] if kind == 1 else q * (virtual + gaps[-1])
    return make_log(np.cumsum(gaps, axis=0).ravel(), np.tile(np.arange(machines), failures_each))


def lives_log(ages, censored_at, masked=False):
    """From each unit's age at failure by modes A and B, of which only the first is seen."""
    ends, failed = np.minimum(ages.min(axis=1), censored_at), np.flatnonzero(ages.min(axis=1) < censored_at)
    modes = np.where(masked, "?", np.array(["A", "B"])[ages.argmin(axis=1)])
    return make_log(ends[failed], failed, ends, modes=modes[failed], is_life_data=True)
