"""A project's file on the disk, which another window or a colleague may have saved meanwhile."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from engine.errors import InputError
from engine.progress import SILENT, Progress
from engine.project.file_format import load_project, save_project
from engine.project.project import Project


class ChangedOnDiskError(InputError):
    """Saving would erase work that was saved by someone else."""


@dataclass(eq=False)
class ProjectFile:
    """Loads and saves one file, and notices when it has been saved from elsewhere."""

    path: Path
    known_fingerprints: set[str] = field(default_factory=set)  # of the versions that this object has read or written

    def load(self, progress: Progress = SILENT) -> Project:
        """Return the project in the file, and remember which version that was."""
        # The fingerprint comes first, so that someone else's save during the loading is noticed later.
        self.known_fingerprints.add(_fingerprint(self.path))
        return load_project(self.path, progress)

    def save(self, project: Project, progress: Progress = SILENT, *, replace_any: bool = False) -> None:
        """Write the project. If the file holds an unknown version, raise ChangedOnDiskError, unless `replace_any`."""

        def check_before_replacing(draft: Path) -> None:
            if not replace_any and self.path.exists() and _fingerprint(self.path) not in self.known_fingerprints:
                raise ChangedOnDiskError(f"{self.path.name} has been saved from elsewhere since it was opened here.")
            self.known_fingerprints.add(_fingerprint(draft))

        save_project(project, self.path, progress, check_before_replacing)


def _fingerprint(path: Path) -> str:
    """Return a short text that changes whenever the project's content does.

    It comes from the archive's checksums. The file's date would not do: clocks differ, and sync programs change it.
    """
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        members = [(member.filename, member.CRC, member.file_size) for member in archive.infolist()]
        return hashlib.sha256(repr(members).encode()).hexdigest()[:24]
    return "unreadable"
