"""A project's place on the disk, which another window or a colleague may have written to meanwhile."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from engine.errors import InputError
from engine.progress import SILENT, Progress
from engine.project.project import Project, load_project, save_project


class ChangedOnDiskError(InputError):
    """Saving would erase work that was saved by someone else."""


@dataclass(eq=False)
class ProjectFile:
    path: Path
    known: set[str] = field(default_factory=set)  # fingerprints of the versions that were read or written here

    def load(self, progress: Progress = SILENT) -> Project:
        # First, so that a save in between is noticed later.
        self.known.add(fingerprint(self.path))
        return load_project(self.path, progress)

    def save(self, project: Project, progress: Progress = SILENT, *, replace_any: bool = False) -> None:
        def check(draft: Path) -> None:
            if not replace_any and self.path.exists() and fingerprint(self.path) not in self.known:
                raise ChangedOnDiskError(f"{self.path.name} has been saved from elsewhere since it was opened here.")
            self.known.add(fingerprint(draft))

        save_project(project, self.path, progress, check)


def fingerprint(path: Path) -> str:
    """From the archive's own checksums, since clocks differ and sync programs touch files."""
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        members = [(member.filename, member.CRC, member.file_size) for member in archive.infolist()]
        return hashlib.sha256(repr(members).encode()).hexdigest()[:24]
    return "unreadable"
