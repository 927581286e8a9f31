"""A file is replaced whole, by the newest write, and only by what can be read again."""

import os
from dataclasses import replace

import pytest

from engine import safe_writing
from engine.errors import CancelledError, InputError
from engine.progress import Progress
from engine.project import file_format
from engine.project.file_format import load_project, save_project
from engine.project.project import Project
from engine.project.project_file import ChangedOnDiskError, ProjectFile
from engine.safe_writing import write_safely
from tests.sheets import imported, write_text

ROW_COUNT = 99
DESCRIPTION = "я" * 500


def cyrillic_project(folder):
    text = "Asset,Date,Description\n" + f"Насос,2024-01-01,{DESCRIPTION}\n" * ROW_COUNT
    result = imported(write_text(folder, text))
    return Project(result.dataset, result.source)


def test_letters_are_not_escaped(tmp_path, monkeypatch):
    path = tmp_path / "p.repairscope"
    # The text is saved twice, in the events and in the sheet, at two bytes a letter. Escaped, a letter would take six.
    monkeypatch.setattr(file_format, "MOST_PROJECT_BYTES", ROW_COUNT * len(DESCRIPTION) * 2 * 3)
    save_project(cyrillic_project(tmp_path), path)
    assert load_project(path).dataset.events["description"][0] == DESCRIPTION
    assert sorted(file.name for file in tmp_path.iterdir()) == ["log.csv", "p.repairscope"]


def test_what_could_not_be_opened_again_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(file_format, "MOST_PROJECT_BYTES", ROW_COUNT * len(DESCRIPTION))
    with pytest.raises(InputError, match="could not be opened again"):
        save_project(cyrillic_project(tmp_path), tmp_path / "p.repairscope")
    assert [file.name for file in tmp_path.iterdir()] == ["log.csv"]


def test_work_that_was_saved_from_elsewhere_is_not_erased(tmp_path):
    path = tmp_path / "p.repairscope"
    project = cyrillic_project(tmp_path)
    save_project(project, path)
    colleagues_file = ProjectFile(path)
    colleagues_file.load()
    my_file = ProjectFile(path)
    my_file.load()
    os.utime(path, (0, 0))  # as a sync program may
    for confidence in (0.8, 0.9):
        colleagues_file.save(replace(project, options={"trend": {"confidence": confidence}}))
    with pytest.raises(ChangedOnDiskError):
        my_file.save(project)
    assert load_project(path).options == {"trend": {"confidence": 0.9}}


def test_a_slow_write_never_replaces_a_newer_one(tmp_path):
    path = tmp_path / "file"
    slow_write = write_safely(path)
    slow_write.__enter__().write(b"old")
    with write_safely(path) as stream:
        stream.write(b"new")
    with pytest.raises(CancelledError):
        slow_write.__exit__(None, None, None)
    assert path.read_bytes() == b"new"


def test_a_cancelled_write_leaves_no_file(tmp_path):
    with pytest.raises(CancelledError), write_safely(tmp_path / "file", Progress(is_cancelled=lambda: True)) as stream:
        stream.write(b"x")
    assert not list(tmp_path.iterdir())


def hold_files(monkeypatch, refusals):
    """Make the first tries to replace a file fail, as they do while another program holds it."""
    real_replace = os.replace
    tries = []

    def replace_unless_held(*paths):
        tries.append(paths)
        if len(tries) <= refusals:
            raise PermissionError(13, "Access is denied")
        real_replace(*paths)

    monkeypatch.setattr(os, "replace", replace_unless_held)


def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    hold_files(monkeypatch, refusals=3)
    with write_safely(tmp_path / "file") as stream:
        stream.write(b"x")
    assert (tmp_path / "file").exists()


def test_a_file_that_stays_held_gets_a_clear_message(tmp_path, monkeypatch):
    hold_files(monkeypatch, refusals=10**6)
    monkeypatch.setattr(safe_writing, "_RETRY_SECONDS", 0.2)
    with pytest.raises(InputError, match="open in another program"), write_safely(tmp_path / "file") as stream:
        stream.write(b"x")
    assert not (tmp_path / "file").exists()
