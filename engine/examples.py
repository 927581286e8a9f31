"""The examples in resources/examples: a data file each, described by a TOML file of the same name."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.analyses.catalog import QUESTIONS
from resources import FOLDER


@dataclass(frozen=True)
class Example:
    path: Path
    title: str
    credit: str
    analysis: str  # the question that it illustrates
    options: dict[str, Any] = field(default_factory=dict)
    hints: dict[str, Any] = field(default_factory=dict)  # fields of ImportHints


def list_examples() -> list[Example]:
    examples = []
    for path in sorted((FOLDER / "examples").glob("*.toml")):
        described = tomllib.loads(path.read_text(encoding="utf-8"))
        examples.append(Example(path.with_name(described.pop("file")), **described))
    return sorted(examples, key=lambda own: list(QUESTIONS).index(own.analysis))
