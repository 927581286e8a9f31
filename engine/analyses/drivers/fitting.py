"""Fits one model of an outcome on some fields, and gives the effect of each field that is tested."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.analyses.drivers.fields import FactorField
from engine.analyses.drivers.outcomes import LifeOutcome, Outcome, RegressionOutcome, ShareOutcome, clusterings_of
from engine.analyses.drivers.terms import ModelTerm, make_term, missing_level_column, slope_amounts, term_columns
from engine.arrays import Bools, Floats, Ints
from engine.errors import FitError, UnsuitableError
from engine.models.factors.design_matrix import aliased_columns
from engine.models.factors.estimates import Comparison, RegressionEstimate
from engine.models.factors.events import fit_shares
from engine.models.life.families import DistributionFamily
from engine.progress import SILENT, Progress
from engine.text import phrases

# The fewest assets in a level. A screening asks for more than the test of a field that the user chose.
FEWEST_ASSETS_IF_SCREENED = 3
FEWEST_ASSETS_IF_CHOSEN = 2
_LOGNORMAL_MARGIN = 1.0  # of log-likelihood, by which the lognormal must beat the more familiar Weibull
_STEP_IN_STANDARD_DEVIATIONS = 1.2  # before the step along a slope is rounded down


class AliasedError(UnsuitableError):
    """One field follows from others in this log, so their effects cannot be separated."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(
            f"{phrases.listing(names, 9)} cannot be told apart: in this log, one follows from the "
            f"{'other' if len(names) == 2 else 'others'}. Leave one of them out."
        )
        self.names = names


@dataclass(frozen=True, eq=False)
class FactorEffect:
    """The effect of one field on one outcome. Its comparisons are worked out when they are first needed."""

    outcome: Outcome
    term: ModelTerm
    estimate: RegressionEstimate  # of the whole model
    contrasts: Floats  # a row for each level against the first, or one row for a unit of the slope
    allowed_for: tuple[str, ...] = ()  # the other fields in the model
    adjusted_p: float = 1.0  # its p-value, adjusted for the number of fields that were tested
    reference_level: int = 0
    is_reference_chosen: bool = False  # by the user
    caveat: str = ""  # why the log may give this result without a real effect; if set, no claim is made
    rivals: tuple[str, ...] = ()  # fields that would explain the result just as well
    exposure: Floats | None = None  # per level of a field of the event: its share of the time, if the user gave it
    progress: Progress = SILENT  # lets the user cancel during the comparisons

    @property
    def field(self) -> FactorField:
        """Return the field whose effect this is."""
        return self.term.field

    @property
    def level_count(self) -> int:
        """Return the number of levels that are compared. A slope counts as one."""
        return len(self.contrasts)

    @cached_property
    def slope(self) -> Comparison:
        """Return the ratio for one unit more of an amount, or for one doubling on a log scale."""
        return self._compare(self.contrasts[0])

    def compare_levels(self, level: int, other_level: int) -> Comparison:
        """Return the ratio of `level` to `other_level`."""
        return self._compare(self.contrasts[level] - self.contrasts[other_level])

    def _compare(self, contrast: Floats) -> Comparison:
        self.progress.check()
        return self.estimate.compare(contrast)

    @cached_property
    def against_reference(self) -> dict[int, Comparison]:
        """Return the ratio of every other level to the reference level."""
        return {
            level: self.compare_levels(level, self.reference_level)
            for level in range(self.level_count)
            if level != self.reference_level
        }

    @cached_property
    def against_rest(self) -> list[Comparison]:
        """Return the ratio of each level to all the others, which are averaged by their sizes on the log scale."""
        is_compared = self.term.is_compared
        sizes = np.bincount(self.term.row_level[is_compared], self.outcome.rows.weight[is_compared])
        weighted_sum = sizes @ self.contrasts
        mean_of_others = (weighted_sum - sizes[:, None] * self.contrasts) / (sizes.sum() - sizes)[:, None]
        return [self._compare(contrast) for contrast in self.contrasts - mean_of_others]

    @cached_property
    def p(self) -> float:
        """Return the p-value for no effect of this field.

        Of three or more levels, each is tested against the rest, with Bonferroni's correction. So the choice of the
        reference level does not change the result.
        """
        if self.term.is_slope:
            return self.slope.p
        if self.level_count == 2:
            return self.compare_levels(1, 0).p
        smallest_p = min(comparison.p for comparison in self.against_rest)
        return min(self.level_count * smallest_p, 1.0)

    @cached_property
    def step(self) -> float:
        """Return the step along a slope for which the report gives its ratio.

        This is one doubling on a log scale, or the distance between the amounts if there are only two.
        Otherwise it is a round number near their standard deviation.
        """
        if self.field.is_log_scale:
            return 1.0
        amounts = slope_amounts(self.outcome, self.field)[self.term.is_compared]
        distinct_amounts = np.unique(amounts)
        if len(distinct_amounts) == 2:
            return float(np.ptp(amounts))
        smallest_gap = np.diff(distinct_amounts).min()
        return _round_down(max(_STEP_IN_STANDARD_DEVIATIONS * amounts.std(), smallest_gap))


def _round_down(number: float) -> float:
    """Return the number rounded down to 1, 2 or 5 times a power of ten."""
    power_of_ten = 10 ** np.floor(np.log10(number))
    limit = number * 1.001  # so that rounding error does not turn 0.2 into 0.1
    digit = max(digit for digit in (1, 2, 5) if digit * power_of_ten <= limit)
    return float(digit * power_of_ten)


@dataclass(frozen=True, eq=False)
class RegressionDesign:
    """A model that is ready to be fitted. It has the fields under test, and covariates that are only allowed for."""

    outcome: RegressionOutcome
    terms: list[ModelTerm]  # those under test come first
    is_kept: Bools  # per row of the outcome
    matrix: Floats  # a row for each kept row; its columns have mean 0 and standard deviation 1
    contrasts: list[Floats]  # for each term under test
    baseline_row: Floats  # the matrix row of a unit that has every first level, and 0 on every slope

    def fit_effects(self, progress: Progress) -> list[FactorEffect]:
        """Return the effect of each field under test, from one fit of the model."""
        estimate = self.outcome.fit(self.matrix, self.is_kept, progress)
        names = [term.field.name for term in self.terms]
        effects = []
        for term, contrasts in zip(self.terms, self.contrasts, strict=False):
            other_names = tuple(name for name in names if name != term.field.name)
            effects.append(FactorEffect(self.outcome, term, estimate, contrasts, other_names, progress=progress))
        return effects

    def with_best_family(self, progress: Progress) -> "RegressionDesign":
        """Return this Weibull design, or a lognormal copy of it if that fits clearly better."""
        assert isinstance(self.outcome, LifeOutcome)
        lognormal = replace(self.outcome, family=DistributionFamily.LOGNORMAL)
        try:
            weibull_loglik = self.outcome.fit_regression(self.matrix, self.is_kept, progress).loglik
            lognormal_loglik = lognormal.fit_regression(self.matrix, self.is_kept, progress).loglik
        except FitError:
            return self
        if lognormal_loglik > weibull_loglik + _LOGNORMAL_MARGIN:
            return replace(self, outcome=lognormal)
        return self


def make_design(
    outcome: RegressionOutcome, tested: Sequence[FactorField], covariates: Sequence[FactorField], fewest_assets: int
) -> RegressionDesign:
    """Return the design for testing some fields while allowing for the covariates.

    Raise an UnsuitableError if a tested field has nothing to compare, and an AliasedError if it follows from others.
    """
    terms, is_kept = _terms_on_common_rows(outcome, tested, covariates, fewest_assets)
    blocks = [term_columns(outcome, term, is_kept) for term in terms]
    blocks += [missing_level_column(term, is_kept) for term in terms]
    term_of_block = np.tile(np.arange(len(terms)), 2)
    term_of_column = np.repeat(term_of_block, [block.shape[1] for block in blocks])

    matrix = np.hstack(blocks)
    centre = matrix.mean(axis=0)
    scale = np.maximum(matrix.std(axis=0), 1e-300)
    matrix = (matrix - centre) / scale

    # Covariates may be aliased with each other, because nobody reads their coefficients.
    tested_terms = terms[: len(tested)]
    tested_column_count = sum(term.coefficient_count for term in tested_terms)
    is_aliased, is_redundant = aliased_columns(matrix)
    if is_aliased[:tested_column_count].any():
        raise AliasedError([terms[index].field.name for index in np.unique(term_of_column[is_aliased])])

    # Row i is the contrast for a rise of 1 in column i, as it was before the scaling.
    unit_contrasts = (np.eye(len(scale)) / scale)[:, ~is_redundant]
    return RegressionDesign(
        outcome=outcome,
        terms=terms,
        is_kept=is_kept,
        matrix=matrix[:, ~is_redundant],
        contrasts=_contrasts_by_term(tested_terms, unit_contrasts),
        baseline_row=(-centre / scale)[~is_redundant],
    )


def _terms_on_common_rows(
    outcome: RegressionOutcome, tested: Sequence[FactorField], covariates: Sequence[FactorField], fewest_assets: int
) -> tuple[list[ModelTerm], Bools]:
    """Return the terms that have something to compare, and the rows that all of them can use.

    Leaving out the rows of one field's level can empty a level of another. So this repeats until no more rows drop out.
    """
    is_kept = outcome.rows.is_usable
    for field in tested:
        is_kept = is_kept & (outcome.codes(field) >= 0)
    # Only the first pass still sees the values without a failure.
    failure_free_codes: dict[str, Ints] = {}
    while True:
        terms = []
        for field in (*tested, *covariates):
            term = make_term(outcome, field, is_kept, fewest_assets)
            failure_free_codes.setdefault(field.name, term.failure_free_codes)
            terms.append(replace(term, failure_free_codes=failure_free_codes[field.name]))
        for term in terms[: len(tested)]:
            if not term.coefficient_count:
                raise UnsuitableError(why_not_comparable(outcome, term, fewest_assets))
        terms = [term for term in terms if term.coefficient_count]
        is_kept_by_all = np.logical_and.reduce([term.is_kept for term in terms])
        if is_kept_by_all.sum() == is_kept.sum():
            return terms, is_kept
        is_kept = is_kept_by_all


def _contrasts_by_term(terms: Sequence[ModelTerm], unit_contrasts: Floats) -> list[Floats]:
    """Return each term's rows of `unit_contrasts`. A term with levels begins with zeros, for its first level."""
    contrasts = []
    first_column = 0
    for term in terms:
        rows = unit_contrasts[first_column : first_column + term.coefficient_count]
        contrasts.append(rows if term.is_slope else np.vstack([np.zeros(rows.shape[1]), rows]))
        first_column += term.coefficient_count
    return contrasts


def fit_share_effect(outcome: ShareOutcome, term: ModelTerm, exposure: Floats | None) -> FactorEffect:
    """Return the effect of a field of the event on the number of failures. Without `exposure`, levels count alike."""
    rows = np.flatnonzero(term.is_kept)
    clusterings = clusterings_of(outcome.log, rows)
    if not clusterings:
        raise FitError(f"The failures lie at one moment, so nothing can be said of {term.field.name}.")
    level_count = len(term.level_codes)
    level_exposure = np.ones(level_count) if exposure is None else exposure
    estimate = fit_shares(term.row_level[rows], outcome.rows.failures[rows], level_exposure, clusterings)
    return FactorEffect(outcome, term, estimate, np.eye(level_count)[:, 1:], exposure=exposure)


def why_not_comparable(outcome: Outcome, term: ModelTerm, fewest_assets: int) -> str:
    """Return the sentence that tells the user why a term has nothing to compare."""
    field = term.field
    noun = "units" if isinstance(outcome, LifeOutcome) else "assets"
    if len(term.failure_free_codes) and len(term.level_codes) == 1:
        others = phrases.listing((field.values[code] for code in term.failure_free_codes), joiner="or")
        return f"{field.name} {term.level_names[0]} has failures and {others} has none, so there is no ratio to give."
    if term.is_slope:
        return f"{field.name} varies too little among the {noun} that failed."
    if not field.belongs_to_asset:
        return f"{field.name} does not have two values with enough failures to compare."
    return f"{field.name} does not have two values with at least {fewest_assets} {noun} each, and a failure among them."
