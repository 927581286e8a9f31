"""A file is replaced whole, by the newest write, and only by what can be read again."""

import os
from dataclasses import replace

import pytest

from engine import safe_writing
from engine.errors import CancelledError, InputError
from engine.progress import Progress
from engine.project import project
from engine.project.location import ChangedOnDiskError, ProjectFile
from engine.project.project import Project, load_project, save_project
from engine.safe_writing import replacing
from tests.sheets import imported, write_text


def cyrillic_project(folder):
    result = imported(write_text(folder, "Asset,Date,Description\n" + f"Насос,2024-01-01,{'я' * 500}\n" * 99))
    return Project(result.dataset, result.source)


def test_letters_are_not_escaped_and_what_could_not_be_opened_is_not_written(tmp_path, monkeypatch):
    path, saved = tmp_path / "p.repairscope", cyrillic_project(tmp_path)
    # The text stands twice, in the events and in the sheet, at two bytes a letter. Escaped, it would take six.
    monkeypatch.setattr(project, "MOST_PROJECT_BYTES", 99 * 500 * 2 * 3)
    save_project(saved, path)
    monkeypatch.setattr(project, "MOST_PROJECT_BYTES", 99 * 500)
    with pytest.raises(InputError, match="could not be opened again"):
        save_project(saved, tmp_path / "q.repairscope")
    monkeypatch.undo()
    assert load_project(path).dataset.events["description"][0] == "я" * 500
    assert sorted(own.name for own in tmp_path.iterdir()) == ["log.csv", "p.repairscope"]


def test_work_that_was_saved_from_elsewhere_is_not_erased(tmp_path):
    path, saved = tmp_path / "p.repairscope", cyrillic_project(tmp_path)
    save_project(saved, path)
    one, other = ProjectFile(path), ProjectFile(path)
    one.load(), other.load()
    os.utime(path, (0, 0))  # as a sync program may
    for confidence in (0.8, 0.9):
        one.save(replace(saved, options={"trend": {"confidence": confidence}}))
    with pytest.raises(ChangedOnDiskError):
        other.save(saved)
    assert load_project(path).options == {"trend": {"confidence": 0.9}}


def test_a_slow_write_never_lands_after_a_newer_one(tmp_path):
    path, slow = tmp_path / "file", replacing(tmp_path / "file")
    slow.__enter__().write(b"old")
    with replacing(path) as stream:
        stream.write(b"new")
    with pytest.raises(CancelledError):
        slow.__exit__(None, None, None)
    assert path.read_bytes() == b"new"


def test_a_cancelled_write_does_not_land(tmp_path):
    with pytest.raises(CancelledError), replacing(tmp_path / "file", Progress(is_cancelled=lambda: True)) as stream:
        stream.write(b"x")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("refusals", [3, 10**6])
def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch, refusals):
    real, tries = os.replace, []

    def held(*paths):
        tries.append(paths)
        if len(tries) <= refusals:
            raise PermissionError(13, "Access is denied")
        real(*paths)

    def write():
        with replacing(tmp_path / "file") as stream:
            stream.write(b"x")

    monkeypatch.setattr(os, "replace", held)
    if refusals == 3:
        write()
    else:
        monkeypatch.setattr(safe_writing, "_PATIENCE_SECONDS", 0.2)
        with pytest.raises(InputError, match="open in another program"):
            write()
    assert (tmp_path / "file").exists() == (refusals == 3)
