"""Keeps a copy of unsaved work, and offers it after a crash."""

import json
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer
from PySide6.QtWidgets import QWidget

from engine.progress import Progress
from engine.project.location import ProjectFile
from engine.project.project import PROJECT_SUFFIX, Project, load_project, save_project
from engine.safe_writing import replacing
from gui.app.document import Document, Home
from gui.app.storage import data_folder
from gui.widgets import prompts

_DELAY_MS = 1500
_ROWS_PER_EXTRA_MS = 10  # a large log takes longer to save, so it is saved less often


class Autosave(QObject):
    """Each running window locks its own copy. A copy whose lock has no living owner was left by a crash."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.path = data_folder() / "recovery" / f"{uuid.uuid4().hex}{PROJECT_SUFFIX}"
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _lock_for(self.path)
        self._lock.tryLock(0)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        document.changed.connect(self._schedule)
        document.options_changed.connect(self._schedule)

    def offer_recovery(self) -> bool:
        """Whether a copy is being opened. One that the user puts off is offered again next time."""
        for path in sorted(self.path.parent.glob(f"*{PROJECT_SUFFIX}"), key=lambda own: -own.stat().st_mtime):
            lock = _lock_for(path)
            is_mine, other_pc = lock.tryLock(0), _other_pc(path)
            if not is_mine and not other_pc:
                continue
            home, when = _home_of(path), datetime.fromtimestamp(path.stat().st_mtime)
            cause = "did not close properly" if is_mine else f"is open, or did not close properly, on {other_pc}"
            question = f"Repairscope {cause}. Recover {home.name} as it was at {when:%Y-%m-%d %H:%M}?"
            answer = prompts.ask(self._window, question, "Recover", "Discard")
            if answer and not is_mine:
                with suppress(OSError):
                    path.with_suffix(".lock").unlink()
                lock.tryLock(0)
            if answer == "Recover":
                self._recover(path, home, lock)
                return True
            if answer:
                _remove(path)
            lock.unlock()
        return False

    def close(self) -> None:
        self._timer.stop()
        _remove(self.path)
        self._lock.unlock()

    def _recover(self, path: Path, home: Home, lock: QLockFile) -> None:
        def show(project: Project) -> None:
            # The old copy becomes this window's, so that there is no moment without one.
            _remove(self.path)
            self._lock.unlock()
            self.path, self._lock = path, lock
            self._document.open(project, home, saved=False)

        job = self._document.jobs.start(lambda progress: load_project(path, progress), "Recovering", "read")
        job.succeeded.connect(show)
        job.refused.connect(lambda error: prompts.show_message(self._window, error))

    def _schedule(self) -> None:
        if not self._document.is_modified:
            self._timer.stop()
            self._document.jobs.cancel("autosave")
            _remove(self.path)
        elif not self._timer.isActive():
            self._timer.start(_DELAY_MS + len(self._document.dataset.events) // _ROWS_PER_EXTRA_MS)

    def _save(self) -> None:
        if any(job.lane == "autosave" for job in self._document.jobs.running):
            self._schedule()
            return
        project, home, path = self._document.project(), self._document.state.home, self.path
        known = sorted(home.file.known.copy()) if home.file else []
        origin = json.dumps({"name": home.name, "path": home.path and str(home.path), "known": known}).encode()

        def work(progress: Progress) -> None:
            # Without its note a copy is recovered as untitled; with another project's, Save would overwrite that one.
            path.with_suffix(".json").unlink(missing_ok=True)
            save_project(project, path, progress)
            with replacing(path.with_suffix(".json"), progress) as stream:
                stream.write(origin)

        job = self._document.jobs.start(work, lane="autosave")
        job.refused.connect(lambda _: self._document.message.emit("Autosave failed. Save your work with Ctrl+S."))


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def _other_pc(path: Path) -> str:
    """The name of the PC that locked this copy, if it is not this one. Qt cannot tell whether that still runs."""
    with suppress(OSError, ValueError):
        _, _, name, machine, *_ = *path.with_suffix(".lock").read_text(errors="replace").splitlines(), ""
        own = bytes(QSysInfo.machineUniqueId().data()).decode()
        is_this_pc = machine == own if machine and own else name.casefold() == QSysInfo.machineHostName().casefold()
        return "" if is_this_pc else name or "another PC"
    return ""


def _home_of(path: Path) -> Home:
    with suppress(OSError, ValueError, KeyError, TypeError):
        origin = json.loads(path.with_suffix(".json").read_bytes())
        file = origin["path"] and ProjectFile(Path(origin["path"]), set(origin.get("known", ())))
        return Home(origin["name"], file, is_disposable=False)
    return Home()


def _remove(path: Path) -> None:
    for own in (path, path.with_suffix(".json")):
        with suppress(OSError):
            own.unlink()
