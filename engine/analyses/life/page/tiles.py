"""The tiles of the life analysis, which show its key numbers."""

from engine.analyses.life.age_format import interval_note
from engine.analyses.life.page.findings import share_interval_text
from engine.analyses.life.page.weibull import leading_weibull_tiles, pooled_weibull_tiles
from engine.analyses.life.results import LifeResults
from engine.models.life.distributions import DistributionForm
from engine.report.report import SIGNIFICANCE_LEVEL
from engine.report.tile import Tile
from engine.text import phrases

_LIFE_LABELS = {"b10": "A tenth fail by", "b50": "Half fail by", "mttf": "Mean life"}
_CLUSTERED_LABELS = {
    "b10": "A tenth stop again within",
    "b50": "Half stop again within",
    "mttf": "Mean time between stops",
}
_LONGEST_MODE_NAME = 24  # letters in a tile's label


def life_tiles(results: LifeResults) -> list[Tile]:
    """Return the tiles: any share or failure-free period, then the B-lives, and last the Weibull parameters."""
    return [*_form_tiles(results), *_b_life_tiles(results), *_weibull_tiles(results)]


def _form_tiles(results: LifeResults) -> list[Tile]:
    """Return a tile for the only mode's share or failure-free period, if it has one."""
    parameters = results.parameters[0]
    if results.lives.has_several_modes or parameters.distribution.is_single:
        return []
    form = parameters.distribution.form
    if form is DistributionForm.FAILURE_FREE:
        return [results.age_format.tile("Nothing fails before", parameters.share_or_period)]
    label = "Can fail at all" if form is DistributionForm.LIMITED else "In the weaker population"
    share = parameters.share_or_period
    return [Tile(label, phrases.percent(share[0]), interval_note(share_interval_text(share)))]


def _b_life_tiles(results: LifeResults) -> list[Tile]:
    lives = results.verdict_lives
    labels = _CLUSTERED_LABELS if results.is_clustered else _LIFE_LABELS
    tiles = []
    for key, label in labels.items():
        if key not in lives or (key == "mttf" and not results.has_typical_mean(lives)):
            continue
        if results.verdict_mode:
            label = _label_prefix(results.verdict_mode) + label.lower()
        tiles.append(results.age_format.tile(label, lives[key]))
    return tiles


def _weibull_tiles(results: LifeResults) -> list[Tile]:
    """Return the Weibull tile of all modes together if the modes do not matter, and otherwise of the leading mode."""
    if results.p_modes_matter is not None and results.p_modes_matter > SIGNIFICANCE_LEVEL:
        return pooled_weibull_tiles(results.model, results.age_format)
    needs_name = results.lives.has_several_modes or results.verdict_mode
    prefix = _label_prefix(results.names[results.lives.leading_mode]) if needs_name else ""
    return leading_weibull_tiles(results.model, results.age_format, prefix)


def _label_prefix(mode_name: str) -> str:
    return f"{phrases.shortened(mode_name, _LONGEST_MODE_NAME)}: "
