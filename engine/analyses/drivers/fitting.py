"""One model of an outcome on some fields, and the comparisons that it gives for each of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import Field
from engine.analyses.drivers.outcomes import Life, Modelled, Outcome, Share, clusters_of
from engine.analyses.drivers.terms import Term, amounts_of, columns_of, make_term
from engine.arrays import Bools, Floats, Ints
from engine.errors import FitError, UnsuitableError
from engine.models.factors.aliasing import aliased_columns
from engine.models.factors.estimates import Comparison, Estimate
from engine.models.factors.events import fit_shares
from engine.models.life.families import Family
from engine.progress import SILENT, Progress
from engine.report import phrases

SCREENED, CHOSEN = 3, 2  # the fewest assets in a level
_CLEARLY_LIKELIER = 1.0


class AliasedError(UnsuitableError):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(
            f"{phrases.listing(names, 9)} cannot be told apart: in this log, one follows from the "
            f"{'other' if len(names) == 2 else 'others'}. Leave one of them out."
        )
        self.names = names


@dataclass(frozen=True, eq=False)
class Effect:
    """Of one field on one outcome."""

    outcome: Outcome
    term: Term
    estimate: Estimate
    picks: Floats  # a contrast for each level against the first, or the one for a unit of the slope
    allowing: tuple[str, ...] = ()
    adjusted: float = 1.0  # its p, allowing for the other fields that were tested
    reference: int = 0
    is_reference_chosen: bool = False
    doubt: str = ""  # why the log may give this result with no real effect
    rivals: tuple[str, ...] = ()  # fields that would explain it as well
    exposure: Floats | None = None  # of an event's levels, if the user gave it
    progress: Progress = SILENT  # comparisons are worked out when they are first needed

    @property
    def field(self) -> Field:
        return self.term.field

    @cached_property
    def slope(self) -> Comparison:
        return self._compare(self.picks[0])

    def between(self, level: int, other: int) -> Comparison:
        return self._compare(self.picks[level] - self.picks[other])

    def _compare(self, contrast: Floats) -> Comparison:
        self.progress.check()
        return self.estimate.compare(contrast)

    @cached_property
    def against_reference(self) -> dict[int, Comparison]:
        return {own: self.between(own, self.reference) for own in range(len(self.picks)) if own != self.reference}

    @cached_property
    def against_rest(self) -> list[Comparison]:
        """Each level against all others, which does not depend on which comes first."""
        known = self.term.kept & (self.term.level >= 0)
        sizes = np.bincount(self.term.level[known], self.outcome.rows.size[known])
        total = sizes @ self.picks
        rests = (total - sizes[:, None] * self.picks) / (sizes.sum() - sizes)[:, None]
        return [self._compare(own) for own in self.picks - rests]

    @cached_property
    def p(self) -> float:
        if self.term.is_slope:
            return self.slope.p
        levels = len(self.picks)
        return self.between(1, 0).p if levels == 2 else min(levels * min(own.p for own in self.against_rest), 1.0)

    @cached_property
    def step(self) -> float:
        """A move along a slope that is worth speaking of: a round number, near the spread of the values."""
        amounts = amounts_of(self.outcome, self.field)[self.term.kept & (self.term.level >= 0)]
        if self.field.by_doubling:
            return 1.0
        if len(np.unique(amounts)) == 2:
            return float(np.ptp(amounts))
        spread = max(1.2 * amounts.std(), np.diff(np.unique(amounts)).min())
        power = 10 ** np.floor(np.log10(spread))
        return float(max(own for own in (1, 2, 5) if own * power <= spread * 1.001) * power)


@dataclass(frozen=True, eq=False)
class Design:
    """Of the fields under test, and of a background that is only allowed for."""

    outcome: Modelled
    terms: list[Term]
    kept: Bools
    matrix: Floats  # standardised
    picks: list[Floats]  # for each field under test
    origin: Floats  # the row of a unit at every first level and at 0 on every slope

    def effects(self, progress: Progress) -> list[Effect]:
        estimate = self.outcome.fit(self.matrix, self.kept, progress)
        names = [own.field.name for own in self.terms]
        return [
            Effect(
                self.outcome,
                term,
                estimate,
                picks,
                tuple(own for own in names if own != term.field.name),
                progress=progress,
            )
            for term, picks in zip(self.terms, self.picks, strict=False)
        ]

    def with_best_family(self, progress: Progress) -> "Design":
        """The Weibull, unless the lognormal is clearly likelier."""
        assert isinstance(self.outcome, Life)
        other = replace(self.outcome, family=Family.LOGNORMAL)
        try:
            own, rival = (each.regression(self.matrix, self.kept, progress).loglik for each in (self.outcome, other))
        except FitError:
            return self
        return replace(self, outcome=other) if rival > own + _CLEARLY_LIKELIER else self


def make_design(outcome: Modelled, tested: Sequence[Field], background: Sequence[Field], fewest: int) -> Design:
    kept, unfailed = outcome.rows.usable, dict[str, Ints]()
    for field in tested:
        kept = kept & (outcome.codes(field) >= 0)
    while True:  # leaving out a level of one field can empty a level of another
        terms = [make_term(outcome, field, kept, fewest) for field in (*tested, *background)]
        terms = [replace(own, unfailed=unfailed.setdefault(own.field.name, own.unfailed)) for own in terms]
        for term in terms[: len(tested)]:
            if not term.width:
                raise UnsuitableError(why_no_term(outcome, term, fewest))
        terms = [own for own in terms if own.width]
        if (left := np.logical_and.reduce([own.kept for own in terms])).sum() == kept.sum():
            break
        kept = left
    own, apart = zip(*(columns_of(outcome, term, kept) for term in terms), strict=True)
    matrix = np.hstack([*own, *apart])
    owner = np.repeat(np.tile(np.arange(len(terms)), 2), [each.shape[1] for each in (*own, *apart)])
    centre, size = matrix.mean(axis=0), np.maximum(matrix.std(axis=0), 1e-300)
    matrix = (matrix - centre) / size
    is_aliased, is_needless = aliased_columns(matrix)
    edges = np.cumsum([0, *(term.width for term in terms[: len(tested)])])
    if is_aliased[: edges[-1]].any():
        raise AliasedError([terms[number].field.name for number in np.unique(owner[is_aliased])])
    units = (np.eye(len(size)) / size)[:, ~is_needless]
    picks = [
        units[first:last] if term.is_slope else np.vstack([0 * units[0], units[first:last]])
        for term, first, last in zip(terms, edges[:-1], edges[1:], strict=False)
    ]
    return Design(outcome, terms, kept, matrix[:, ~is_needless], picks, (-centre / size)[~is_needless])


def share_effect(outcome: Share, term: Term, exposure: Floats | None) -> Effect:
    rows, levels = np.flatnonzero(term.kept), len(term.levels)
    if not (clusters := clusters_of(outcome.log, rows)):
        raise FitError(f"The failures lie at one moment, so nothing can be said of {term.field.name}.")
    counts = outcome.rows.failures[rows]
    estimate = fit_shares(term.level[rows], counts, np.ones(levels) if exposure is None else exposure, clusters)
    return Effect(outcome, term, estimate, np.eye(levels)[:, 1:], exposure=exposure)


def why_no_term(outcome: Outcome, term: Term, fewest: int) -> str:
    field, noun = term.field, "units" if isinstance(outcome, Life) else "assets"
    if len(term.unfailed) and len(term.levels) == 1:
        others = phrases.listing((field.values[own] for own in term.unfailed), joiner="or")
        return f"{field.name} {term.names[0]} has failures and {others} has none, so there is no ratio to give."
    if term.is_slope:
        return f"{field.name} varies too little among the {noun} that failed."
    if field.of_asset is None:
        return f"{field.name} does not have two values with enough failures to compare."
    return f"{field.name} does not have two values with at least {fewest} {noun} each, and a failure among them."
