"""The ratios as tables, the figures and the key numbers."""

from collections.abc import Iterator

import numpy as np

from engine.analyses.common import bound_columns
from engine.analyses.drivers.findings import NOT_TESTED, in_order, is_claimed
from engine.analyses.drivers.fitting import Effect
from engine.analyses.drivers.levels import lead_to, level_name, rows_at, seen_in
from engine.analyses.drivers.outcomes import Life, Rate, Repair, Share
from engine.analyses.drivers.sentences import bounds_text, point_of, ratio_text
from engine.analyses.drivers.study import Study
from engine.models.factors.estimates import Comparison
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import Column, Format, Table
from engine.report.tile import Tile

_FACTOR, _VALUE = Column("Factor", Format.TEXT), Column("Value", Format.TEXT)
_MOST_TILES = 3
_WIDEST = 1e4  # a bound beyond this is no bound


def by_outcome(study: Study) -> Iterator[tuple[str, str, list[Effect]]]:
    """Each with its title, and the name of its ratio."""
    failing = ("How long they last", "Life ratio") if study.log.is_life_data else ("How often they fail", "Rate ratio")
    for key, (title, measure) in {
        "": failing,
        "downtime.": ("How long a stop lasts", "Downtime ratio"),
        "cost.": ("What a repair costs", "Cost ratio"),
    }.items():
        if effects := [own for own in study.effects if own.outcome.key == key]:
            yield title, measure, effects


def step_name(effect: Effect) -> str:
    return f"{effect.field.name} {_step(effect)}"


def _step(effect: Effect) -> str:
    return "doubled" if effect.field.by_doubling else f"+{phrases.number(effect.step, 6)}"


def _comparisons(effect: Effect) -> dict[str, Comparison]:
    """By the name of its figures. A slope is per unit."""
    name = effect.outcome.key + effect.field.name
    if effect.term.is_slope:
        return {name + ".log2" * effect.field.by_doubling: effect.slope}
    return {f"{name}.{effect.term.names[level]}": own for level, own in effect.against_reference.items()}


def figures(study: Study, confidence: float, progress: Progress) -> dict[str, float | str]:
    found: dict[str, float | str] = {"factors": len(study.failing), "significant": sum(map(is_claimed, study.failing))}
    for effect in study.effects:
        field = effect.outcome.key + effect.field.name
        found |= {f"{field}.p": effect.p, f"{field}.p.adjusted": effect.adjusted}
        if not effect.term.is_slope:
            found[f"{field}.reference"] = effect.term.names[effect.reference]
        if isinstance(effect.outcome, Rate):
            found["ties"] = effect.outcome.ties.value
        for name, own in _comparisons(effect).items():
            found |= {f"{name}.coefficient": own.value, f"{name}.coefficient.se": own.se, f"{name}.ratio": own.ratio}
            if np.isfinite(half_width := own.half_width(confidence)):
                bounds = zip(("lower", "upper"), (-half_width, half_width), own.bounds(confidence), strict=True)
                for side, move, ratio in bounds:
                    found |= {f"{name}.coefficient.{side}": own.value + move, f"{name}.ratio.{side}": ratio}
    return found | _life_figures(study, progress)


def _life_figures(study: Study, progress: Progress) -> dict[str, float | str]:
    if not (design := study.life) or not isinstance(design.outcome, Life):
        return {}
    fit, origin = design.outcome.regression(design.matrix, design.kept, progress), design.origin
    for term, picks in zip(design.terms, design.picks, strict=False):
        origin = origin if term.is_slope else origin + picks[study.choices.reference_of(term)]
    intercept = fit.estimate.compare(np.append(origin, 1))
    return {
        "distribution": fit.family.value,
        "intercept": intercept.value,
        "intercept.se": intercept.se,
        "sigma": fit.sigma,
        "loglik": fit.loglik,
    }


def tiles(study: Study, confidence: float) -> list[Tile]:
    found = []
    for _, measure, effects in by_outcome(study):
        for effect in filter(is_claimed, in_order(effects)):
            point = point_of(effect)
            name = step_name(effect) if point.level is None else level_name(effect, point.level)
            other = "the others" if point.other is None else effect.term.names[point.other]
            note = f"{measure.lower()}, {bounds_text(point.comparison, confidence)}"
            definition = measure + (f" against {other}" if point.level is not None else "") + ", with its bounds."
            value = ratio_text(point.comparison.ratio)
            found.append(
                Tile(phrases.shortened(name, 30), f"{value} ×", note, definition, lead_to(effect, point.level))
            )
    return found[:_MOST_TILES]


def driver_tables(study: Study, found: dict[str, float | str], confidence: float) -> list[Table]:
    tables = [_ratios(title, measure, effects, confidence) for title, measure, effects in by_outcome(study)]
    if study.effects:
        tables.append(_tests(study))
    if "distribution" in found:
        columns = Column("Distribution", Format.TEXT), Column("Intercept"), Column("σ"), Column("Log-likelihood")
        row = str(found["distribution"]).capitalize(), found["intercept"], found["sigma"], found["loglik"]
        tables.append(Table("Life regression", columns, [row], "The Weibull shape β is 1/σ."))
    if study.passed_over:
        columns_why = Column("Field", Format.TEXT), Column("Why not", Format.TEXT)
        tables.append(Table(NOT_TESTED, columns_why, study.passed_over.items(), is_detail=bool(study.failing)))
    return tables


def _ratios(title: str, measure: str, effects: list[Effect], confidence: float) -> Table:
    rows, leads, outcome = [], [], effects[0].outcome
    for effect in in_order(effects):
        for level in [None] if effect.term.is_slope else range(len(effect.picks)):
            seen = seen_in(effect, rows_at(effect, level))
            usual = None if level is None else seen.usual
            own = effect.slope.times(effect.step) if level is None else effect.against_reference.get(level)
            ratios = [own.ratio, *own.bounds(confidence)] if own else [1.0, np.nan, np.nan]
            name = _step(effect) if level is None else effect.term.names[level]
            assets = None if isinstance(effect.outcome, Share) else seen.assets
            shown = (ratio if 1 / _WIDEST < ratio < _WIDEST else None for ratio in ratios)
            rows.append([effect.field.name, name, assets, seen.failures, *shown, usual])
            leads.append(lead_to(effect, level))
    assets_column = Column("Units" if outcome.log.is_life_data else "Assets", Format.COUNT)
    columns = [
        _FACTOR,
        _VALUE,
        assets_column,
        Column("Failures", Format.COUNT),
        Column(measure),
        *bound_columns(confidence),
    ]
    if isinstance(outcome, Repair):
        columns.append(Column("Median (h)" if outcome.key == "downtime." else "Median"))
    elif any(isinstance(own.outcome, Rate) for own in effects):
        columns.append(Column(f"MTBF ({outcome.log.clock.unit})"))
    note = "Here each ratio is against the factor's first value, or the one under Compare with."
    note *= not all(own.term.is_slope for own in effects)
    return Table(f"{title}, by factor", columns, (row[: len(columns)] for row in rows), note, leads=leads)


def _tests(study: Study) -> Table:
    methods = {Rate: "Andersen-Gill", Life: "Life regression", Share: "Shares", Repair: "Log-linear"}
    columns = (
        _FACTOR,
        *(Column(own, Format.TEXT) for own in ("Ratio", "Model", "Allowing for")),
        *(Column(own, Format.P_VALUE) for own in ("p", "Adjusted p")),
    )
    rows = (
        (own.field.name, measure, methods[type(own.outcome)], ", ".join(own.allowing) or None, own.p, own.adjusted)
        for _, measure, effects in by_outcome(study)
        for own in in_order(effects)
    )
    return Table("Tests", columns, rows, "The adjusted p allows for a search among fields (Holm).")
