"""The examples in resources/examples. Each is a data file, and a TOML file of the same name that describes it."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.analyses.catalog import QUESTIONS
from resources import FOLDER


@dataclass(frozen=True)
class Example:
    """A log that comes with the program. Apart from `path`, the fields are the keys of its TOML file."""

    path: Path  # of the data file
    title: str
    credit: str  # where the data comes from
    analysis: str  # the name of the question that it illustrates
    options: dict[str, Any] = field(default_factory=dict)  # of that question
    hints: dict[str, Any] = field(default_factory=dict)  # fields of ImportHints


def list_examples() -> list[Example]:
    """Return all examples, in the order of the questions that they illustrate."""
    examples = []
    for toml_path in sorted((FOLDER / "examples").glob("*.toml")):
        description = tomllib.loads(toml_path.read_text(encoding="utf-8"))
        data_path = toml_path.with_name(description.pop("file"))
        examples.append(Example(data_path, **description))
    question_names = list(QUESTIONS)
    return sorted(examples, key=lambda example: question_names.index(example.analysis))
