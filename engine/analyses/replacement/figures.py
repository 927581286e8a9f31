"""The key numbers of the replacement analysis: named figures for other programs, and tiles for the page."""

import numpy as np

from engine.analyses.life.age_format import interval_note
from engine.analyses.life.page.figures import ESTIMATE_SUFFIXES, NamedFigures, estimate_figures
from engine.analyses.replacement.decision import NEVER, ReplacementDecision
from engine.analyses.replacement.findings import interval_limits_text, rounded_percent
from engine.analyses.replacement.part import ReplacedPart
from engine.models.inference.intervals import capped_exp
from engine.report.tile import Tile

_LOWEST_STATED_SAVING = -1  # a lower confidence limit below −100% is only called a loss


def replacement_figures(decision: ReplacementDecision) -> NamedFigures:
    """Return all named figures. The manual's page for this question lists their keys."""
    part = decision.part
    figures: NamedFigures = {"interval": NEVER}
    figures |= _part_figures(part)
    if decision.change_pays:
        for suffix, age in zip(ESTIMATE_SUFFIXES, decision.interval_with_limits, strict=True):
            if not np.isnan(age):
                figures[f"interval{suffix}"] = NEVER if np.isinf(age) else age
        figures["failed_before_change"] = decision.fraction_failed_by(decision.interval)
        if part.in_service is not None:
            figures["due"] = part.in_service.units_due(decision.interval)
    other_intervals = {"run_to_failure": np.inf}
    if decision.present_interval:
        figures["present_interval"] = decision.present_interval
        other_intervals["present"] = decision.present_interval
    if decision.cost_curve:
        figures["cost_rate"] = decision.cost_rate_at(decision.interval)
        for key, interval in other_intervals.items():
            figures[f"{key}.cost_rate"] = decision.cost_rate_at(interval)
            figures |= estimate_figures(f"{key}.saving", decision.saving_against(interval))
    return figures


def _part_figures(part: ReplacedPart) -> NamedFigures:
    """Return the figures that describe the part and its life."""
    figures: NamedFigures = {}
    if part.name:
        figures["mode"] = part.name
    if part.is_wear_tested:
        figures["p"] = part.p_wear_out
    if len(part.system.distributions) == 1:
        figures["distribution"] = part.system.distributions[0].family.value
        if part.system.has_single_distributions:
            mu, log_sigma = part.system.parameters
            figures |= estimate_figures("eta", capped_exp([mu]))
            figures["beta"] = np.exp(-log_sigma)
    return figures


def replacement_tiles(decision: ReplacementDecision) -> list[Tile]:
    """Return the tiles: the interval, and if a change pays, its savings and the parts that are due."""
    part = decision.part
    if not decision.change_pays:
        if part.is_unnamed:
            return [Tile("Change at", "no advice", "choose a part first")]
        return [Tile("Change at", NEVER, "run it to failure")]
    label = "If all one part, change at" if part.is_unnamed else "Change at"
    tiles = [
        Tile(label, part.age_format.text(decision.interval), interval_note(interval_limits_text(decision))),
        _saving_tile(decision, "Saving on running to failure", np.inf),
    ]
    if decision.present_interval:
        tiles.append(_saving_tile(decision, "Saving on the present interval", decision.present_interval))
    failed = rounded_percent(decision.fraction_failed_by(decision.interval))
    tiles.append(Tile("Fail before their change", failed, "of the parts, even on this plan"))
    running = part.in_service
    if running is not None and len(running.ages):
        due = running.units_due(decision.interval)
        tiles.append(Tile("Due now", f"{due:,.0f}", f"of {running.units.sum():,.0f} in service"))
    return tiles


def _saving_tile(decision: ReplacementDecision, label: str, other_interval: float) -> Tile:
    values = decision.saving_against(other_interval)
    saving, lower, upper = values
    if np.isnan(values).any():
        return Tile(label, rounded_percent(saving))
    lower_text = "a loss" if lower < _LOWEST_STATED_SAVING else rounded_percent(lower)
    return Tile(label, rounded_percent(saving), interval_note(f"{lower_text} to {rounded_percent(upper)}"))
