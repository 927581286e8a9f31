"""Keeps a copy of unsaved work, and offers it after a crash.

A recovery copy is three files of the same name: the project, a lock, and a note that says which project it came from.
"""

import json
import uuid
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer
from PySide6.QtWidgets import QWidget

from engine.progress import Progress
from engine.project.file_format import PROJECT_SUFFIX, load_project, save_project
from engine.project.project import Project
from engine.project.project_file import ProjectFile
from engine.safe_writing import write_safely
from gui.app.document import Document, ProjectSession
from gui.app.storage import data_folder
from gui.widgets import prompts

_LANE = "autosave"
_DELAY_MS = 1500
_ROWS_PER_EXTRA_MS = 10  # a large log takes longer to save, so it is saved less often


class Autosave(QObject):
    """Saves a recovery copy shortly after each change.

    Each running window locks its own copy. So a copy whose lock has no living owner was left by a crash.
    """

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window = window
        self._document = document
        self.path = data_folder() / "recovery" / f"{uuid.uuid4().hex}{PROJECT_SUFFIX}"  # of this window's copy
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = _make_lock(self.path)
        self._lock.tryLock(0)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        document.changed.connect(self._schedule)
        document.options_changed.connect(self._schedule)

    def offer_recovery(self) -> bool:
        """Offer the copies that crashes have left, the newest first, and return whether one is being opened.

        If the user cancels the question, that copy is offered again at the next start.
        """
        copies = self.path.parent.glob(f"*{PROJECT_SUFFIX}")
        for copy_path in sorted(copies, key=lambda path: path.stat().st_mtime, reverse=True):
            lock = _make_lock(copy_path)
            is_abandoned = lock.tryLock(0)
            other_pc = _other_pc_with_lock(copy_path)
            if not is_abandoned and not other_pc:
                continue  # a window on this PC is using it
            session = _read_note(copy_path)
            saved_at = datetime.fromtimestamp(copy_path.stat().st_mtime)
            cause = "did not close properly" if is_abandoned else f"is open, or did not close properly, on {other_pc}"
            question = f"Repairscope {cause}. Recover {session.name} as it was at {saved_at:%Y-%m-%d %H:%M}?"
            answer = prompts.ask(self._window, question, "Recover", "Discard")
            if answer and not is_abandoned:  # take the lock over from the other PC
                with suppress(OSError):
                    _lock_path(copy_path).unlink()
                lock.tryLock(0)
            if answer == "Recover":
                self._recover(copy_path, session, lock)
                return True
            if answer == "Discard":
                _delete_copy(copy_path)
            lock.unlock()
        return False

    def close(self) -> None:
        """Stop saving and delete this window's copy, because the window closes in the normal way."""
        self._timer.stop()
        _delete_copy(self.path)
        self._lock.unlock()

    def _recover(self, copy_path: Path, session: ProjectSession, lock: QLockFile) -> None:
        def show(project: Project) -> None:
            # The old copy becomes this window's, so that there is no moment without one.
            _delete_copy(self.path)
            self._lock.unlock()
            self.path = copy_path
            self._lock = lock
            self._document.open(project, session, saved=False)

        job = self._document.jobs.start(lambda progress: load_project(copy_path, progress), "Recovering", lane="read")
        job.succeeded.connect(show)
        job.refused.connect(lambda error: prompts.show_message(self._window, error))

    def _schedule(self) -> None:
        """Start the timer for the next copy. If all work is saved, delete the copy instead."""
        if not self._document.is_modified:
            self._timer.stop()
            self._document.jobs.cancel(_LANE)
            _delete_copy(self.path)
        elif not self._timer.isActive():
            self._timer.start(_DELAY_MS + len(self._document.dataset.events) // _ROWS_PER_EXTRA_MS)

    def _save(self) -> None:
        """Write the copy in the background, or try again later if the last one is still being written."""
        if any(job.lane == _LANE for job in self._document.jobs.running):
            self._schedule()
            return
        project = self._document.project()
        note = _make_note(self._document.state.session)
        copy_path = self.path

        def write_copy(progress: Progress) -> None:
            # The old note goes first. It may name another project, which Save would then overwrite with this one.
            # A copy without a note is safe: it is recovered as untitled.
            _note_path(copy_path).unlink(missing_ok=True)
            save_project(project, copy_path, progress)
            with write_safely(_note_path(copy_path), progress) as stream:
                stream.write(note)

        job = self._document.jobs.start(write_copy, lane=_LANE)
        job.refused.connect(lambda _: self._document.message.emit("Autosave failed. Save your work with Ctrl+S."))


def _lock_path(copy_path: Path) -> Path:
    return copy_path.with_suffix(".lock")


def _note_path(copy_path: Path) -> Path:
    return copy_path.with_suffix(".json")


def _make_lock(copy_path: Path) -> QLockFile:
    """Return the lock of a copy, without taking it."""
    lock = QLockFile(str(_lock_path(copy_path)))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def _other_pc_with_lock(copy_path: Path) -> str:
    """Return the name of the PC that locked the copy, or "" if it is this PC or none.

    A user's profile may be shared between PCs, and Qt cannot tell whether a process on another PC still runs.
    """
    with suppress(OSError, ValueError):
        # Qt writes a line each for the process, the program, the host's name and, if it is known, the machine's ID.
        _, _, host_name, *further_lines = _lock_path(copy_path).read_text(errors="replace").splitlines()
        machine_id = further_lines[0] if further_lines else ""
        this_machine_id = bytes(QSysInfo.machineUniqueId().data()).decode()
        if machine_id and this_machine_id:
            is_this_pc = machine_id == this_machine_id
        else:
            is_this_pc = host_name.casefold() == QSysInfo.machineHostName().casefold()
        if not is_this_pc:
            return host_name or "another PC"
    return ""


def _make_note(session: ProjectSession) -> bytes:
    """Return the content of a copy's note: the project's name, its file, and the known versions of that file."""
    path = None
    fingerprints = []
    if session.file:
        path = str(session.file.path)
        fingerprints = sorted(session.file.known_fingerprints.copy())  # a running save may add one meanwhile
    return json.dumps({"name": session.name, "path": path, "known": fingerprints}).encode()


def _read_note(copy_path: Path) -> ProjectSession:
    """Return the session that a copy's note describes, or an untitled one if the note cannot be read."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        note = json.loads(_note_path(copy_path).read_bytes())
        file = ProjectFile(Path(note["path"]), set(note.get("known", ()))) if note["path"] else None
        return ProjectSession(note["name"], file, is_disposable=False)
    return ProjectSession()


def _delete_copy(copy_path: Path) -> None:
    for path in (copy_path, _note_path(copy_path)):
        with suppress(OSError):
            path.unlink()
