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
from gui.app.document import Document, Home
from gui.data.mode_editor import ModeProposalDialog
from tests.benchmarks.speed import Result, within

ROWS = 40_000
PARTS = ("hose", "pump seal", "bearing", "gearbox", "drive belt", "valve", "prox switch", "motor", "cable", "filter")
PROBLEMS = ("leaking", "cracked", "worn out", "blocked", "running hot", "won't start", "noisy", "replace", "check")


def simulated(seed, labelled):
    """No two descriptions are alike, a fifth name no known part, and each has two of 5,000 made-up words."""
    rng = np.random.default_rng(seed)
    made_up = ["".join(rng.choice(list("abdegiklmnoprstu"), rng.integers(4, 10))) for _ in range(5000)]
    parts = np.where(rng.random(ROWS) < 0.8, rng.choice(PARTS, ROWS), rng.choice(made_up[:40], ROWS))
    words = zip(parts, rng.choice(PROBLEMS, ROWS), *rng.choice(made_up, (2, ROWS)), strict=True)
    texts = [f"{' '.join(own)} on unit {number}" for number, own in enumerate(words)]
    modes = np.where(rng.random(ROWS) < labelled, parts, "").tolist()
    times = 19_000 + np.arange(ROWS) / 40
    return Dataset(Records.of(EVENT_SCHEMA, ROWS, asset="A", time=times, mode=modes, description=texts))


def until(signal, started):
    loop = QEventLoop()
    signal.connect(loop.quit)
    loop.exec()
    QApplication.processEvents()
    return time.perf_counter() - started


def timed(job, taken, limit):
    return Result(job, f"{taken:.2f} s", f"under {limit:g} s", taken < limit)


def in_the_dialog(dataset, kind):
    """Only first runs count, since labels are remembered."""
    parent, document = QWidget(), Document(JobRunner())
    document.open(Project(dataset), Home(), saved=True)
    until(document.digested, 0)
    started = time.perf_counter()
    dialog = ModeProposalDialog(parent, document)
    dialog.open()
    yield timed(f"A proposal for {ROWS:,} descriptions, {kind}", until(dialog.draft.reviewed, started), 5)
    shown, learned = [], []
    for number in range(5):
        started = time.perf_counter()
        dialog.review.assign(f"Mode {number}")
        shown.append(until(dialog.draft.reviewed, started))
        learned.append(until(dialog.draft.reviewed, started))
    yield timed("… a correction shows (slowest of 5)", max(shown), 0.3)
    yield timed("… and has been learned from", max(learned), 5)
    applied = replace(dataset, rules=dialog.draft.rules)
    dialog.reject()
    document.jobs.shut_down()

    def edit():
        return replace(applied, events=applied.events.changed([0], description=f"{time.perf_counter()}")).named_modes

    yield within("… labelling again after an edit", edit, 0.3)


def measure():
    application = QApplication.instance() or make_application()
    import_module("engine.modes.learning")  # the window loads its libraries as it starts
    yield from in_the_dialog(simulated(0, 0), "none with a mode")
    yield from in_the_dialog(simulated(1, 0.3), "30% with one of 50 modes")
    application.processEvents()
