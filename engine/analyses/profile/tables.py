"""The tables and figures of the failure profile, and of each mode's fit."""

from itertools import combinations

import numpy as np

from engine.analyses.common import bound_columns, scale_cells
from engine.analyses.profile.findings import meanings
from engine.analyses.profile.fitting import Mode
from engine.analyses.profile.periods import Mix, Periods
from engine.arrays import Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.trend_renewal.process import LOG_BETA, LOG_SIGMA
from engine.report.report import MODE, Column, Format, Table

Row = tuple[object, ...]
_PERIOD = Column("Period", Format.TEXT)
_WIDEST_BOUNDS = 1e6  # upper over lower
_PARAMETERS = {LOG_BETA: ("beta", "β"), LOG_SIGMA: ("sigma", "σ"), 0: ("eta", "η")}


def profile_figures(modes: list[Mode], bounds: list[Floats], mix: Mix | None) -> dict[str, float | str]:
    figures: dict[str, float | str] = {"loglik": sum(mode.process.maximum.loglik for mode in modes)}
    for mode, own in zip(modes, bounds, strict=True):
        figures[f"{mode.name}.renewal"] = mode.process.family.value
        figures[f"{mode.name}.loglik"] = mode.process.maximum.loglik
        for index, values in _fitted(mode, own).items():
            key = f"{mode.name}.{_PARAMETERS[index][0]}"
            figures |= dict(zip((key, f"{key}.se", f"{key}.lower", f"{key}.upper"), values, strict=True))
    return figures | (_period_figures(mix) if mix else {})


def profile_tables(modes: list[Mode], bounds: list[Floats], mix: Mix | None, confidence: float) -> list[Table]:
    return [
        *(_period_tables(mix.periods, mix.whole) if mix else ()),
        _estimates(modes, bounds, confidence),
        _comparison(modes),
    ]


def _period_figures(mix: Mix) -> dict[str, float | str]:
    periods = mix.periods
    figures: dict[str, float | str] = {"bottleneck.p": mix.bottleneck_p, "mix.p": periods.change_p}
    columns = {
        "share": periods.profile.shares,
        **dict(zip(("share.lower", "share.upper"), periods.profile.bounds(periods.confidence), strict=True)),
    }
    for period in range(len(periods.edges) - 1):
        key = f"period_{period + 1}"
        figures |= {
            f"{key}.leader": periods.modes[periods.leader(period)].name,
            f"{key}.supremacy.p": periods.supremacy_p(period),
        }
        figures |= {
            f"{key}.{mode.name}.{name}": own[period, i]
            for i, mode in enumerate(periods.modes)
            for name, own in columns.items()
        }
    for first, second in combinations(range(len(periods.edges) - 1), 2):
        key = f"change_{first + 1}_{second + 1}"
        figures[f"{key}.statistic"], figures[f"{key}.p"] = periods.profile.change(first, second)
    return figures


def _period_tables(periods: Periods, whole: Periods) -> list[Table]:
    labels = periods.labels
    shares, pairs = (own + overall for own, overall in zip(_rows(periods), _rows(whole), strict=True))
    changes = [(labels[a], labels[b], *periods.profile.change(a, b)) for a, b in combinations(range(len(labels)), 2)]
    name, p = MODE, Column("p", Format.P_VALUE)
    share_columns = (Column("Observed", Format.COUNT), Column("Expected"), Column("Share", Format.PERCENT))
    note = "A period's p is its largest here. The finding raises it where the data picked the leader or the period."
    return [
        Table(
            "Failure profile",
            (_PERIOD, name, *share_columns, *bound_columns(periods.confidence, Format.PERCENT)),
            shares,
        ),
        Table("Is one mode ahead?", (_PERIOD, name, Column("Against", Format.TEXT), Column("W"), p), pairs, note),
        Table(
            "Has the mix changed?",
            (_PERIOD, Column("Against", Format.TEXT), Column("B"), p),
            changes,
            "This p is the paper's. The finding raises it where failures are few.",
        ),
    ]


def _rows(periods: Periods) -> tuple[list[Row], list[Row]]:
    """Of the shares, and of the pairwise tests."""
    profile, labels, (lower, upper) = periods.profile, periods.labels, periods.profile.bounds(periods.confidence)
    shares: list[Row] = []
    pairs: list[Row] = []
    for period, label in enumerate(labels):
        for index in np.argsort(-profile.shares[period], kind="stable"):
            values = (own[period, index] for own in (profile.expected, profile.shares, lower, upper))
            shares.append((label, periods.modes[index].name, periods.observed[period, index], *values))
        mode = periods.tested(period)
        statistics, ps = profile.supremacy(period, mode)
        pairs += [
            (label, periods.modes[mode].name, periods.modes[i].name, statistics[i], ps[i])
            for i in periods.rivals
            if i != mode
        ]
    return shares, pairs


def _fitted(mode: Mode, bounds: Floats) -> dict[int, tuple[float, ...]]:
    """Of each parameter that is not fixed: its estimate, standard error and bounds."""
    logs, errors = mode.process.estimates()
    values = bounded_exp(logs)
    free = [index for index in _PARAMETERS if index not in mode.process.fixed]
    return {index: (values[index], values[index] * errors[index], *bounds[index]) for index in free}


def _estimates(modes: list[Mode], bounds: list[Floats], confidence: float) -> Table:
    rows = [
        (mode.name, _PARAMETERS[index][1], *scale_cells(*values, widest=_WIDEST_BOUNDS), meanings(mode, own)[index])
        for mode, own in zip(modes, bounds, strict=True)
        for index, values in _fitted(mode, own).items()
    ]
    columns = (MODE, Column("", Format.TEXT), Column("Estimate"), Column("Standard error"), *bound_columns(confidence))
    note = "One σ serves all assets, so differences between their rates raise its estimate."
    return Table("Estimates", (*columns, Column("Meaning", Format.TEXT)), rows, note * (modes[0].histories.systems > 1))


def _comparison(modes: list[Mode]) -> Table:
    columns = (
        MODE,
        Column("Model", Format.TEXT),
        Column("Log-likelihood"),
        Column("AIC"),
        Column("Used", Format.TEXT),
    )
    rows = [
        (mode.name, label, own.maximum.loglik, own.aic, own is mode.process)
        for mode in modes
        for label, own in mode.models.items()
    ]
    return Table(
        "Models compared", columns, rows, "Lower AIC is better. The special cases have a Weibull renewal distribution."
    )
