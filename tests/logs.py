"""Logs for tests: made from arrays, simulated, or read from a file."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from engine.analyses.catalog import QUESTIONS
from engine.cli.run import run_analysis_command
from engine.log.clock import Clock
from engine.log.event_log import ONLY_MODE, EventLog, Events
from engine.models.recurrence.histories import Windows
from gui.pdf.without_window import save_pdf

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
EXAMPLES = ROOT / "resources" / "examples"
MODE_SHARES = {"Belt": 0.55, "Motor": 0.3, "Seal": 0.15}  # each mode's share of the failures, for simulate_log
# The options that some questions cannot do without.
REQUIRED_OPTIONS = {
    "fix": {"at": "2023-03-01"},
    "warranty": {"warranty": 800.0, "repair_cost": 1, "replacement_cost": 10},
    "overhaul": {"repair_cost": 1, "overhaul_cost": 10},
    "burn-in": {"sockets": 20},
    "replacement": {"planned_cost": 1, "failure_cost": 10},
}

run = partial(run_analysis_command, save_pdf=save_pdf)  # takes the words that follow `repairscope run`


def shared_file(name):
    """Return the path of a file under ../shared/data. Skip the test if the file is not there."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return path


def read_log(path, **import_flags):
    """Return the log in a file as the command line reads it, with flags such as layout="lives"."""
    from engine.importing.importer import ImportHints, import_files
    from engine.log.building import build_log

    return build_log(import_files([Path(path)], ImportHints(**import_flags)).dataset)


def answer(name, log, **options):
    """Return the report of the question with this name."""
    return QUESTIONS[name].answer(log, options)


def make_log(ages, assets=None, ends=None, *, starts=None, windows=None, modes=None, sockets=None, counts=1.0,
             is_failure=True, downtime=np.nan, cost=np.nan, weights=1.0, last_good=np.nan, **fields):  # fmt: skip
    """Return a log with an event at each of the ages.

    `assets` holds each event's asset as a number from 0. `modes` and `sockets` hold a name for each event.
    `starts`, `ends` and `weights` go by asset. By default an asset is observed from 0 to its last event.
    `windows` takes the place of `starts` and `ends`, as rows of (asset, start, end).
    Any other keyword is a field of EventLog.
    """
    ages = np.asarray(ages, dtype=float)
    event_count = len(ages)
    assets = np.zeros(event_count, dtype=int) if assets is None else np.asarray(assets, dtype=int)
    if windows is None:
        windows = _one_window_per_asset(ages, assets, starts, ends)
    window_assets, window_starts, window_ends = np.asarray(windows, dtype=float).T
    asset_count = int(window_assets.max()) + 1

    def per_event(value, dtype=float):
        return np.broadcast_to(np.asarray(value, dtype=dtype), event_count).copy()

    mode_names, mode_codes = ((ONLY_MODE,), per_event(0, int)) if modes is None else _names_and_codes(modes)
    socket_names, socket_codes = ((), per_event(-1, int)) if sockets is None else _names_and_codes(sockets)
    is_failure = per_event(is_failure, bool)
    origin = fields.get("clock", Clock()).origin
    events = Events(
        asset=assets,
        age=ages,
        is_failure=is_failure,
        mode=np.where(is_failure, mode_codes, -1),
        socket=socket_codes,
        count=per_event(counts),
        downtime=per_event(downtime),
        cost=per_event(cost),
        date=ages + (np.nan if origin is None else origin),
        row=np.arange(event_count) + 2,  # as in a sheet with a header row
        record=np.arange(event_count),
        last_good=per_event(last_good),
    )
    defaults = {"assets": tuple(f"M{index + 1}" for index in range(asset_count)), "groups": ("",) * asset_count}
    return EventLog(
        events=events.take(np.lexsort((ages, assets))),
        windows=Windows(window_assets.astype(int), window_starts.copy(), window_ends.copy()),
        weights=np.broadcast_to(np.asarray(weights, dtype=float), asset_count).copy(),
        modes=mode_names,
        sockets=socket_names,
        **(defaults | fields),
    )


def _one_window_per_asset(ages, assets, starts, ends):
    if ends is None:
        ends = np.zeros(assets.max() + 1)
        np.maximum.at(ends, assets, ages)
    ends = np.atleast_1d(np.asarray(ends, dtype=float))
    starts = np.broadcast_to(0 if starts is None else starts, len(ends))
    return np.column_stack([np.arange(len(ends)), starts, ends])


def _names_and_codes(names):
    distinct_names, codes = np.unique(np.asarray(names, dtype=str), return_inverse=True)
    return tuple(distinct_names.tolist()), codes


def renewal_times(rng, until, sigma=1.0):
    """Return the event times of a renewal process whose gaps are Weibull, with mean 1 and shape 1/σ.

    σ = 1 gives a Poisson process. Above 1 the events are overdispersed: they come in clusters.
    """
    times = np.zeros(1)
    while times[-1] <= until:
        gaps = rng.exponential(size=int(1.2 * until) + 30) ** sigma / math.gamma(1 + sigma)
        times = np.append(times, times[-1] + np.cumsum(gaps))
    times = times[1:]
    return times[times <= until]


def simulate_log(rng, failures=100, *, machines=1, sigma=1.0, beta=1.0, mixed=False, end=1000.0, shares=None, **fields):
    """Return a log from a trend-renewal process with the trend Λ(t) = rate · t^β, and about `failures` failures in all.

    For σ see renewal_times. In a `mixed` fleet the machines' rates are gamma-distributed, with a coefficient of
    variation of 0.5, and their observation ends between `end`/2 and `end`. `shares` gives each mode's probability.
    """
    ends = np.linspace(end, end / 2 if mixed else end, machines)
    rate_factors = rng.gamma(4, 1 / 4, machines) if mixed else np.ones(machines)
    rates = failures / (ends**beta).sum() * rate_factors
    ages_by_machine = [
        (renewal_times(rng, rate * machine_end**beta, sigma) / rate) ** (1 / beta)
        for rate, machine_end in zip(rates, ends, strict=True)
    ]
    assets = np.repeat(np.arange(machines), [len(ages) for ages in ages_by_machine])
    modes = rng.choice(list(shares), len(assets), p=list(shares.values())) if shares else None
    return make_log(np.concatenate(ages_by_machine), assets, ends, modes=modes, **fields)


def simulate_sockets(rng, systems, sockets, lambda_0, lambda_1, weak, end):
    """Return a log of systems with a part in each socket. A failed part is replaced by a new one.

    Every new part is weak with the probability `weak`. A weak part fails at the rate λ₁, and a sound one at λ₀.
    """
    socket_numbers = np.arange(systems * sockets)  # those whose last failure came before the end
    ages = 0.0
    failed_sockets = []
    failure_ages = []
    while len(socket_numbers):
        unit_lives = rng.exponential(size=len(socket_numbers))
        is_weak = rng.random(len(socket_numbers)) < weak
        ages = ages + unit_lives / np.where(is_weak, lambda_1, lambda_0)
        is_observed = ages <= end
        socket_numbers = socket_numbers[is_observed]
        ages = ages[is_observed]
        failed_sockets.append(socket_numbers)
        failure_ages.append(ages)
    system, socket_in_system = np.divmod(np.concatenate(failed_sockets), sockets)
    return make_log(np.concatenate(failure_ages), system, [end] * systems, sockets=socket_in_system)


def simulate_kijima(rng, machines, failures_each, kind, beta, q):
    """Return a log from Kijima's model of type `kind`, 1 or 2, for Weibull lives with the shape β and η = 1.

    After a gap x, a repair sets the virtual age v to v + q·x in type 1, and to q·(v + x) in type 2.
    """
    virtual_ages = np.zeros(machines)
    all_gaps = []
    for _ in range(failures_each):
        gaps = (virtual_ages**beta + rng.exponential(size=machines)) ** (1 / beta) - virtual_ages
        all_gaps.append(gaps)
        virtual_ages = virtual_ages + q * gaps if kind == 1 else q * (virtual_ages + gaps)
    return make_log(np.cumsum(all_gaps, axis=0).ravel(), np.tile(np.arange(machines), failures_each))


def lives_log(ages, censored_at, masked=False):
    """Return life data with the competing modes A and B. A `masked` failure has the mode "?".

    `ages` has a row for each unit, with the ages at which A and B would end its life. Only the earlier one is seen.
    """
    lives = ages.min(axis=1)
    ends = np.minimum(lives, censored_at)
    failed_units = np.flatnonzero(lives < censored_at)
    modes = np.where(masked, "?", np.array(["A", "B"])[ages.argmin(axis=1)])
    return make_log(ends[failed_units], failed_units, ends, modes=modes[failed_units], is_life_data=True)
