"""The dialog for failure modes, from the click or key until the result is painted. Use a real display."""

import time
from dataclasses import replace
from importlib import import_module

import numpy as np
from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication, QWidget

from engine.jobs import JobRunner
from engine.log.dataset import EVENT_SCHEMA, Dataset
from engine.log.records import Records
from engine.project.project import Project
from gui.app.application import make_application
from gui.app.document import Document, ProjectSession
from gui.modes.editor import ModeProposalDialog
from tests.benchmarks.speed import Measurement, time_against_limit

ROWS = 40_000
PARTS = ("hose", "pump seal", "bearing", "gearbox", "drive belt", "valve", "prox switch", "motor", "cable", "filter")
PROBLEMS = ("leaking", "cracked", "worn out", "blocked", "running hot", "won't start", "noisy", "replace", "check")


def simulated_log(seed, share_with_mode):
    """Return a dataset in which no two descriptions are alike.

    A fifth of them name no known part, and each has two of 5,000 made-up words.
    """
    rng = np.random.default_rng(seed)
    made_up = ["".join(rng.choice(list("abdegiklmnoprstu"), rng.integers(4, 10))) for _ in range(5000)]
    parts = np.where(rng.random(ROWS) < 0.8, rng.choice(PARTS, ROWS), rng.choice(made_up[:40], ROWS))
    descriptions = zip(parts, rng.choice(PROBLEMS, ROWS), *rng.choice(made_up, (2, ROWS)), strict=True)
    texts = [f"{' '.join(words)} on unit {number}" for number, words in enumerate(descriptions)]
    modes = np.where(rng.random(ROWS) < share_with_mode, parts, "").tolist()
    times = 19_000 + np.arange(ROWS) / 40
    return Dataset(Records.of(EVENT_SCHEMA, ROWS, asset="A", time=times, mode=modes, description=texts))


def seconds_until(signal, started):
    """Return the seconds from `started` until the signal has come and the window has been painted."""
    loop = QEventLoop()
    signal.connect(loop.quit)
    loop.exec()
    QApplication.processEvents()
    return time.perf_counter() - started


def timing_result(job, seconds, limit):
    """Return a time that was already taken, against its limit in seconds."""
    return Measurement(job, f"{seconds:.2f} s", f"under {limit:g} s", seconds < limit)


def time_the_dialog(dataset, kind):
    """Yield the timings for one dataset. Only first runs count, since labels are remembered."""
    parent = QWidget()
    document = Document(JobRunner())
    document.open(Project(dataset), ProjectSession(), saved=True)
    seconds_until(document.digested, 0)
    started = time.perf_counter()
    dialog = ModeProposalDialog(parent, document)
    dialog.open()
    yield timing_result(
        f"A proposal for {ROWS:,} descriptions, {kind}", seconds_until(dialog.draft.reviewed, started), 5
    )
    shown = []
    learned = []
    for number in range(5):
        started = time.perf_counter()
        dialog.unsure_page.assign_mode(f"Mode {number}")
        shown.append(seconds_until(dialog.draft.reviewed, started))
        learned.append(seconds_until(dialog.draft.reviewed, started))
    yield timing_result("… a correction shows (slowest of 5)", max(shown), 0.3)
    yield timing_result("… and has been learned from", max(learned), 5)
    applied = replace(dataset, rules=dialog.draft.rules)
    dialog.reject()
    document.jobs.shut_down()

    def edit():
        return replace(applied, events=applied.events.changed([0], description=f"{time.perf_counter()}")).named_modes

    yield time_against_limit("… labelling again after an edit", edit, 0.3)


def measure():
    """Yield the timings for a log without modes, and for one with some."""
    application = make_application()
    import_module("engine.modes.learning.classifier")  # the window loads its libraries as it starts
    yield from time_the_dialog(simulated_log(0, 0), "none with a mode")
    yield from time_the_dialog(simulated_log(1, 0.3), "30% with one of 50 modes")
    application.processEvents()
