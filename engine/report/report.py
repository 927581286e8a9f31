"""What every analysis returns, and the window, the workbook and the terminal render."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum

import numpy as np

from engine.errors import FitError
from engine.log.scope import Noun, Scope
from engine.report.leads import Lead, Topic
from engine.report.plots import Chart
from engine.report.story import Story
from engine.report.tile import Tile
from engine.text import phrases

Cell = str | int | float | date | None
SIGNIFICANCE = 0.05


class Evidence(StrEnum):
    STRONG = "strong"
    MODERATE = "moderate"
    WEAK = "weak"
    NONE = "none"  # a test looked and found nothing
    DESCRIPTIVE = "descriptive"  # a count or an estimate that rests on no test

    @classmethod
    def of(cls, p: float) -> Evidence:
        if p <= SIGNIFICANCE:
            return cls.STRONG if p <= 0.01 else cls.MODERATE
        return cls.WEAK if p <= 0.1 else cls.NONE

    @property
    def significant(self) -> bool:
        return self in (Evidence.STRONG, Evidence.MODERATE)

    @property
    def label(self) -> str:
        return {Evidence.NONE: "No evidence", Evidence.DESCRIPTIVE: ""}.get(self, f"{self.capitalize()} evidence")


@dataclass(frozen=True)
class Subject:
    """What a tested finding is about, so that the summary can tell it from the rows."""

    assets: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    since: float | None = None  # an age
    rises: bool | None = None  # None if it is no change


@dataclass(frozen=True)
class Finding:
    """A sentence or two for the engineer."""

    text: str
    evidence: Evidence = Evidence.DESCRIPTIVE
    p: float | None = None  # of the test that the claim rests on
    failures: float | None = None  # how many failures are at stake, for ranking
    link: str = ""  # the analysis that has the details, if it is another one
    subject: Subject | None = None
    story: Story | None = None
    lead: Lead | None = None
    headline: str = ""  # the start of the text, where only that should stand out
    chart: Chart | None = None  # that shows it, where it has no story

    @classmethod
    def of(cls, story: Story, evidence: Evidence = Evidence.DESCRIPTIVE, p: float | None = None) -> Finding:
        return cls(story.text, evidence, p, link=story.links[0] if story.links else "", story=story, lead=story.scope)


class Format(StrEnum):
    TEXT = "text"
    COUNT = "count"
    NUMBER = "number"
    PERCENT = "percent"  # the cell holds a fraction
    P_VALUE = "p"
    MONEY = "money"
    HOURS = "hours"


@dataclass(frozen=True)
class Column:
    """Text and dates show as such under any format, and None as a dash."""

    label: str
    format: Format = Format.NUMBER
    noun: Noun | None = None  # if its cells name assets or modes

    def show(self, cell: Cell) -> str:
        if cell is None:
            return "–"
        if isinstance(cell, date):
            return f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else cell.isoformat()
        if isinstance(cell, str) or self.format is Format.TEXT:
            return str(cell)
        match self.format:
            case Format.COUNT:
                return f"{cell:z,.0f}"
            case Format.PERCENT:
                return f"{phrases.number(100 * cell)}%"
            case Format.P_VALUE:
                return "< 0.001" if cell < 0.001 else f"{cell:.3f}"
            case Format.MONEY:
                return f"{cell:z,.2f}"
            case Format.HOURS:
                return f"{cell:z,.{2 if 0 < abs(cell) < 1 else 1}f}"
        return phrases.number(cell, 4)


ASSET, MODE = Column("Asset", Format.TEXT, Noun.ASSET), Column("Mode", Format.TEXT, Noun.MODE)
MACHINE = Column("Machine", Format.TEXT, Noun.ASSET)


def _plain(value: object) -> Cell:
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
    """Rows of plain values. What is not finite becomes an empty cell."""

    def __init__(
        self,
        title: str,
        columns: Sequence[Column],
        rows: Iterable[Iterable[object]],
        note: str = "",
        *,
        leads: Sequence[Lead | None] = (),
        is_detail: bool = True,
    ) -> None:
        self.title, self.columns, self.note, self.leads, self.is_detail = title, tuple(columns), note, leads, is_detail
        self.rows = [tuple(map(_plain, row)) for row in rows]
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"A row of '{title}' does not match its columns")

    def topic(self, row: int, column: int) -> Topic | None:
        noun, cell = self.columns[column].noun, self.rows[row][column]
        return Topic(noun, cell) if noun and isinstance(cell, str) else None

    def lead(self, row: int) -> Lead | None:
        """As given, or else the first asset or mode that the row names."""
        if self.leads:
            return self.leads[row]
        return next((own.scope for column in range(len(self.columns)) if (own := self.topic(row, column))), None)

    def labelled(self, row: int, labels: Mapping[str, str]) -> tuple[Cell, ...]:
        """With each asset's name beside its code."""
        cells = zip(self.columns, self.rows[row], strict=True)
        return tuple(labels.get(str(cell), cell) if column.noun is Noun.ASSET else cell for column, cell in cells)


@dataclass(frozen=True)
class Report:
    """An analysis fills in the first six fields; catalog.Question.answer adds the rest."""

    findings: Sequence[Finding]
    warnings: Sequence[str] = ()
    figures: Mapping[str, float | str] = field(default_factory=dict)
    plots: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    tiles: Sequence[Tile] = ()
    scope: Scope | None = None  # that it speaks of, if it has a log
    scope_name: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)  # of assets
    analysis: str = ""
    title: str = ""
    question: str = ""
    method: str = ""
    is_dashboard: bool = False
    settings: Sequence[tuple[str, str]] = ()

    def __post_init__(self) -> None:
        figures = {name: _plain(value) for name, value in self.figures.items()}
        if unusable := [name for name, value in figures.items() if value is None]:
            raise FitError(f"The data does not determine {phrases.listing(unusable)}, so there is no answer to show.")
        object.__setattr__(self, "figures", figures)
