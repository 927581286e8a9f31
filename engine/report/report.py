"""The report that every analysis returns, with its findings and tables. It holds plain data and draws nothing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum

import numpy as np

from engine.errors import FitError
from engine.log.scope import Noun, Scope
from engine.report.drill_down import DrillDown, Topic
from engine.report.plots import Chart
from engine.report.story import Story
from engine.report.tile import Tile
from engine.text import phrases

Cell = str | int | float | date | None
SIGNIFICANCE_LEVEL = 0.05  # a finding with a p-value up to this is a claim
_STRONG_EVIDENCE_P = 0.01
_WEAK_EVIDENCE_P = 0.1  # not significant, but worth a mention
_SMALLEST_SHOWN_P = 0.001


class Evidence(StrEnum):
    """How well the data supports a finding."""

    STRONG = "strong"
    MODERATE = "moderate"
    WEAK = "weak"
    NONE = "none"  # a test looked and found nothing
    DESCRIPTIVE = "descriptive"  # a count or an estimate that rests on no test

    @classmethod
    def from_p_value(cls, p: float) -> Evidence:
        """Return the strength of the evidence that a p-value gives."""
        if p <= _STRONG_EVIDENCE_P:
            return cls.STRONG
        if p <= SIGNIFICANCE_LEVEL:
            return cls.MODERATE
        if p <= _WEAK_EVIDENCE_P:
            return cls.WEAK
        return cls.NONE

    @property
    def is_significant(self) -> bool:
        """Return whether the evidence is strong enough for a claim."""
        return self in (Evidence.STRONG, Evidence.MODERATE)

    @property
    def label(self) -> str:
        """Return such as "Strong evidence", or an empty text if the finding rests on no test."""
        if self is Evidence.DESCRIPTIVE:
            return ""
        if self is Evidence.NONE:
            return "No evidence"
        return f"{self.capitalize()} evidence"


@dataclass(frozen=True)
class FindingSubject:
    """What a tested finding is about. The summary uses it to find the rows, and to tell the finding as a story."""

    assets: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    since: float | None = None  # the age at which the change began
    rises: bool | None = None  # whether the failure rate goes up; None if the finding is not about a change


@dataclass(frozen=True)
class Finding:
    """A sentence or two for the engineer, with the evidence for it."""

    text: str
    evidence: Evidence = Evidence.DESCRIPTIVE
    p: float | None = None  # the p-value of the test that the claim rests on
    failures: float | None = None  # how many failures are at stake, for ranking
    link: str = ""  # the name of another analysis that has the details
    subject: FindingSubject | None = None
    story: Story | None = None
    drill_down: DrillDown | None = None  # the rows behind it
    headline: str = ""  # the start of the text, if only that should stand out
    chart: Chart | None = None  # illustrates a finding that has no story

    @classmethod
    def from_story(cls, story: Story, evidence: Evidence = Evidence.DESCRIPTIVE, p: float | None = None) -> Finding:
        """Return the finding that tells a story."""
        link = story.links[0] if story.links else ""
        return cls(story.text, evidence, p, link=link, story=story, drill_down=story.scope)


class CellFormat(StrEnum):
    """How the numbers of a table's column are shown."""

    TEXT = "text"
    COUNT = "count"
    NUMBER = "number"
    PERCENT = "percent"  # the cell holds a fraction
    P_VALUE = "p"
    MONEY = "money"
    HOURS = "hours"


@dataclass(frozen=True)
class TableColumn:
    """One column of a table: its header, and how its cells are shown."""

    label: str
    format: CellFormat = CellFormat.NUMBER
    noun: Noun | None = None  # if its cells name assets or modes

    def show(self, cell: Cell) -> str:
        """Return the cell as text. The format applies only to numbers, and an empty cell is a dash."""
        if cell is None:
            return "–"
        if isinstance(cell, datetime):
            return f"{cell:%Y-%m-%d %H:%M}"
        if isinstance(cell, date):
            return cell.isoformat()
        if isinstance(cell, str) or self.format is CellFormat.TEXT:
            return str(cell)
        match self.format:
            case CellFormat.COUNT:
                return f"{cell:z,.0f}"
            case CellFormat.PERCENT:
                return f"{phrases.number(100 * cell)}%"
            case CellFormat.P_VALUE:
                return f"< {_SMALLEST_SHOWN_P}" if cell < _SMALLEST_SHOWN_P else f"{cell:.3f}"
            case CellFormat.MONEY:
                return f"{cell:z,.2f}"
            case CellFormat.HOURS:
                decimals = 2 if 0 < abs(cell) < 1 else 1
                return f"{cell:z,.{decimals}f}"
        return phrases.number(cell, 4)


ASSET_COLUMN = TableColumn("Asset", CellFormat.TEXT, Noun.ASSET)
MODE_COLUMN = TableColumn("Mode", CellFormat.TEXT, Noun.MODE)
MACHINE_COLUMN = TableColumn("Machine", CellFormat.TEXT, Noun.ASSET)


def _as_cell(value: object) -> Cell:
    """Return the value as a plain Python one. A truth value becomes yes or no, and NaN or infinity becomes None."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, float):
        return value + 0.0  # which turns -0 into 0
    if value is None or isinstance(value, str | int | float | date):
        return value
    raise TypeError(f"A report cannot hold {type(value).__name__}")


class Table:
    """Rows of plain values under a title. A number that is not finite becomes an empty cell.

    Drill-downs are optional. If they are given, there is one for each row.
    """

    def __init__(
        self,
        title: str,
        columns: Sequence[TableColumn],
        rows: Iterable[Iterable[object]],
        note: str = "",
        *,
        drill_downs: Sequence[DrillDown | None] = (),
        is_detail: bool = True,
    ) -> None:
        self.title = title
        self.columns = tuple(columns)
        self.note = note
        self.drill_downs = drill_downs
        self.is_detail = is_detail  # the window shows it only when the user asks for the details
        self.rows = [tuple(map(_as_cell, row)) for row in rows]
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"A row of '{title}' does not match its columns")

    def topic(self, row: int, column: int) -> Topic | None:
        """Return the asset or mode that a cell names, or None."""
        noun = self.columns[column].noun
        cell = self.rows[row][column]
        return Topic(noun, cell) if noun and isinstance(cell, str) else None

    def drill_down(self, row: int) -> DrillDown | None:
        """Return a row's drill-down. If the table has none, it is to the first asset or mode that the row names."""
        if self.drill_downs:
            return self.drill_downs[row]
        for column in range(len(self.columns)):
            if topic := self.topic(row, column):
                return topic.scope
        return None

    def labelled_row(self, row: int, labels: Mapping[str, str]) -> tuple[Cell, ...]:
        """Return a row's cells with each asset replaced by its label, which has its name beside its code."""
        cells = zip(self.columns, self.rows[row], strict=True)
        return tuple(labels.get(str(cell), cell) if column.noun is Noun.ASSET else cell for column, cell in cells)


@dataclass(frozen=True)
class Report:
    """The answer to one question. An analysis fills in the first six fields, and Question.answer adds the rest.

    A figure that is not finite raises a FitError, so that no absurd number is ever shown.
    """

    findings: Sequence[Finding]
    warnings: Sequence[str] = ()
    figures: Mapping[str, float | str] = field(default_factory=dict)  # the results by their JSON keys
    plots: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    tiles: Sequence[Tile] = ()
    scope: Scope | None = None  # the part of the log that it is about; None without a log
    scope_name: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # asset -> its code and its name together
    analysis: str = ""  # the question's name, such as "trend"
    title: str = ""
    question: str = ""
    method: str = ""
    is_dashboard: bool = False
    settings: Sequence[tuple[str, str]] = ()  # each option's label and value

    def __post_init__(self) -> None:
        figures = {name: _as_cell(value) for name, value in self.figures.items()}
        if unusable := [name for name, value in figures.items() if value is None]:
            raise FitError(f"The data does not determine {phrases.listing(unusable)}, so there is no answer to show.")
        object.__setattr__(self, "figures", figures)  # a frozen dataclass allows no plain assignment
