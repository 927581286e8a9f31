"""The numbers of the report: its figures, its tiles and its tables."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.analyses.drivers.findings import NOT_TESTED_TITLE, clearest_first, is_claimed
from engine.analyses.drivers.fitting import FactorEffect
from engine.analyses.drivers.levels import level_drill_down, level_name, observed_totals, rows_of_level
from engine.analyses.drivers.outcomes import (
    COST_PREFIX,
    DOWNTIME_PREFIX,
    FAILURE_PREFIX,
    LifeOutcome,
    RateOutcome,
    RepairOutcome,
    ShareOutcome,
)
from engine.analyses.drivers.sentences import interval_text, key_comparison_of, ratio_text
from engine.analyses.drivers.study import FactorStudy
from engine.analyses.shared.estimates import interval_columns
from engine.models.factors.estimates import Comparison
from engine.progress import Progress
from engine.report.report import CellFormat, Table, TableColumn
from engine.report.tile import Tile
from engine.text import phrases

_MOST_TILES = 3
_LONGEST_TILE_LABEL = 30  # letters
_LARGEST_TABLE_RATIO = 1e4  # a ratio or a confidence limit beyond this means nothing, so its cell stays empty
_MODEL_NAMES = {
    RateOutcome: "Andersen-Gill",
    LifeOutcome: "Life regression",
    ShareOutcome: "Shares",
    RepairOutcome: "Log-linear",
}


class OutcomeSection(NamedTuple):
    """The effects that share one table and one plot."""

    title: str
    ratio_name: str
    effects: list[FactorEffect]


def outcome_sections(study: FactorStudy) -> Iterator[OutcomeSection]:
    """Yield a section for the failures, one for downtime and one for cost, where these were tested."""
    if study.log.is_life_data:
        failure_headings = ("How long they last", "Life ratio")
    else:
        failure_headings = ("How often they fail", "Rate ratio")
    headings = {
        FAILURE_PREFIX: failure_headings,
        DOWNTIME_PREFIX: ("How long a stop lasts", "Downtime ratio"),
        COST_PREFIX: ("What a repair costs", "Cost ratio"),
    }
    for prefix, (title, ratio_name) in headings.items():
        effects = [effect for effect in study.effects if effect.outcome.figure_prefix == prefix]
        if effects:
            yield OutcomeSection(title, ratio_name, effects)


def slope_label(effect: FactorEffect) -> str:
    """Return a slope's field with its step, such as 'Load +10' or 'Power doubled'."""
    return f"{effect.field.name} {_step_text(effect)}"


def _step_text(effect: FactorEffect) -> str:
    return "doubled" if effect.field.is_log_scale else f"+{phrases.number(effect.step, 6)}"


def driver_figures(study: FactorStudy, confidence: float, progress: Progress) -> dict[str, float | str]:
    """Return the report's figures by name. docs/questions/drivers.md lists the names."""
    figures: dict[str, float | str] = {
        "factors": len(study.failure_effects),
        "significant": sum(map(is_claimed, study.failure_effects)),
    }
    for effect in study.effects:
        name = effect.outcome.figure_prefix + effect.field.name
        level_names = effect.term.level_names
        figures[f"{name}.p"] = effect.p
        figures[f"{name}.p.adjusted"] = effect.adjusted_p
        if not effect.term.is_slope:
            figures[f"{name}.reference"] = level_names[effect.reference_level]
        if isinstance(effect.outcome, RateOutcome):
            figures["ties"] = effect.outcome.ties.value
        if effect.term.is_slope:
            slope_name = f"{name}.log2" if effect.field.is_log_scale else name
            figures |= _comparison_figures(slope_name, effect.slope, confidence)
        else:
            for level, comparison in effect.against_reference.items():
                figures |= _comparison_figures(f"{name}.{level_names[level]}", comparison, confidence)
    return figures | _life_figures(study, progress)


def _comparison_figures(name: str, comparison: Comparison, confidence: float) -> dict[str, float]:
    """Return the figures of one ratio and of its logarithm, with their confidence limits if those are finite."""
    figures = {
        f"{name}.coefficient": comparison.log_ratio,
        f"{name}.coefficient.se": comparison.se,
        f"{name}.ratio": comparison.ratio,
    }
    half_width = comparison.half_width(confidence)
    if np.isfinite(half_width):
        lower, upper = comparison.confidence_interval(confidence)
        figures[f"{name}.coefficient.lower"] = comparison.log_ratio - half_width
        figures[f"{name}.ratio.lower"] = lower
        figures[f"{name}.coefficient.upper"] = comparison.log_ratio + half_width
        figures[f"{name}.ratio.upper"] = upper
    return figures


def _life_figures(study: FactorStudy, progress: Progress) -> dict[str, float | str]:
    """Return the figures of the life regression, if there is one.

    The intercept is that of a unit at every reference level, and at 0 on every slope.
    """
    design = study.life_design
    if not design or not isinstance(design.outcome, LifeOutcome):
        return {}
    fit = design.outcome.fit_regression(design.matrix, design.is_kept, progress)
    reference_row = design.baseline_row
    for term, contrasts in zip(design.terms, design.contrasts, strict=False):
        if not term.is_slope:
            reference_row = reference_row + contrasts[study.choices.reference_of(term)]
    intercept = fit.estimate.compare(np.append(reference_row, 1))
    return {
        "distribution": fit.family.value,
        "intercept": intercept.log_ratio,
        "intercept.se": intercept.se,
        "sigma": fit.sigma,
        "loglik": fit.loglik,
    }


def driver_tiles(study: FactorStudy, confidence: float) -> list[Tile]:
    """Return a tile for each of the first few claimed effects."""
    tiles = []
    for section in outcome_sections(study):
        for effect in filter(is_claimed, clearest_first(section.effects)):
            tiles.append(_ratio_tile(effect, section.ratio_name, confidence))
    return tiles[:_MOST_TILES]


def _ratio_tile(effect: FactorEffect, ratio_name: str, confidence: float) -> Tile:
    key = key_comparison_of(effect)
    if key.level is None:
        label = slope_label(effect)
        definition = f"{ratio_name}, with its bounds."
    else:
        label = level_name(effect, key.level)
        other_name = "the others" if key.other_level is None else effect.term.level_names[key.other_level]
        definition = f"{ratio_name} against {other_name}, with its bounds."
    value = f"{ratio_text(key.comparison.ratio)} ×"
    note = f"{ratio_name.lower()}, {interval_text(key.comparison, confidence)}"
    drill_down = level_drill_down(effect, key.level)
    return Tile(phrases.shortened(label, _LONGEST_TILE_LABEL), value, note, definition, drill_down)


def driver_tables(study: FactorStudy, figures: dict[str, float | str], confidence: float) -> list[Table]:
    """Return the tables: the ratios for each outcome, the tests, the life regression, and the skipped fields."""
    tables = [_ratio_table(section, confidence) for section in outcome_sections(study)]
    if study.effects:
        tables.append(_test_table(study))
    if "distribution" in figures:
        columns = [
            TableColumn("Distribution", CellFormat.TEXT),
            TableColumn("Intercept"),
            TableColumn("σ"),
            TableColumn("Log-likelihood"),
        ]
        row = [str(figures["distribution"]).capitalize(), figures["intercept"], figures["sigma"], figures["loglik"]]
        tables.append(Table("Life regression", columns, [row], "The Weibull shape β is 1/σ."))
    if study.skipped:
        columns = [TableColumn("Field", CellFormat.TEXT), TableColumn("Why not", CellFormat.TEXT)]
        tables.append(Table(NOT_TESTED_TITLE, columns, study.skipped.items(), is_detail=bool(study.failure_effects)))
    return tables


def _ratio_table(section: OutcomeSection, confidence: float) -> Table:
    """Return the table of one outcome, with a row for each level and for each slope."""
    log = section.effects[0].outcome.log
    columns = [
        TableColumn("Factor", CellFormat.TEXT),
        TableColumn("Value", CellFormat.TEXT),
        TableColumn("Units" if log.is_life_data else "Assets", CellFormat.COUNT),
        TableColumn("Failures", CellFormat.COUNT),
        TableColumn(section.ratio_name),
        *interval_columns(confidence),
    ]
    if typical_column := _typical_value_column(section.effects):
        columns.append(typical_column)

    rows = []
    drill_downs = []
    for effect in clearest_first(section.effects):
        levels = [None] if effect.term.is_slope else range(effect.level_count)
        for level in levels:
            rows.append(_ratio_row(effect, level, confidence)[: len(columns)])
            drill_downs.append(level_drill_down(effect, level))
    note = ""
    if not all(effect.term.is_slope for effect in section.effects):
        note = "Here each ratio is against the factor's first value, or the one under Compare with."
    return Table(f"{section.title}, by factor", columns, rows, note, drill_downs=drill_downs)


def _typical_value_column(effects: list[FactorEffect]) -> TableColumn | None:
    """Return the column for the median repair or the MTBF. Lives and shares have none."""
    outcome = effects[0].outcome
    if isinstance(outcome, RepairOutcome):
        return TableColumn("Median (h)" if outcome.figure_prefix == DOWNTIME_PREFIX else "Median")
    if any(isinstance(effect.outcome, RateOutcome) for effect in effects):
        return TableColumn(f"MTBF ({outcome.log.clock.unit})")
    return None


def _ratio_row(effect: FactorEffect, level: int | None, confidence: float) -> list[object]:
    """Return the row of one level, or of a slope if `level` is None. Its last cell is the typical value."""
    comparison: Comparison | None
    if level is None:
        name = _step_text(effect)
        totals = observed_totals(effect, effect.term.is_compared)
        typical = None
        comparison = effect.slope.for_step(effect.step)
    else:
        name = effect.term.level_names[level]
        totals = observed_totals(effect, rows_of_level(effect, level))
        typical = totals.typical_value
        comparison = effect.against_reference.get(level)

    ratio_cells: list[float | None] = [1.0, None, None]  # those of the reference level
    if comparison is not None:
        ratios = [comparison.ratio, *comparison.confidence_interval(confidence)]
        ratio_cells = [ratio if 1 / _LARGEST_TABLE_RATIO < ratio < _LARGEST_TABLE_RATIO else None for ratio in ratios]
    assets = None if isinstance(effect.outcome, ShareOutcome) else totals.assets
    return [effect.field.name, name, assets, totals.failures, *ratio_cells, typical]


def _test_table(study: FactorStudy) -> Table:
    """Return the table with the model and the p-values of every effect."""
    columns = [
        *(TableColumn(label, CellFormat.TEXT) for label in ("Factor", "Ratio", "Model", "Allowing for")),
        *(TableColumn(label, CellFormat.P_VALUE) for label in ("p", "Adjusted p")),
    ]
    rows = []
    for section in outcome_sections(study):
        for effect in clearest_first(section.effects):
            model_name = _MODEL_NAMES[type(effect.outcome)]
            allowed_for = ", ".join(effect.allowed_for) if effect.allowed_for else None
            rows.append((effect.field.name, section.ratio_name, model_name, allowed_for, effect.p, effect.adjusted_p))
    return Table("Tests", columns, rows, "The adjusted p allows for a search among fields (Holm).")
