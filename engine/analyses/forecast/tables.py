"""The forecast's figures, its tables by mode, period and asset, and its back-test."""

import numpy as np

from engine.analyses.common import bound_columns, level
from engine.analyses.forecast.fitting import MODEL_NAMES, Outlook
from engine.log.figure import Figure
from engine.metrics.sums import add_up_by, ratio
from engine.metrics.wording import axis_label
from engine.models.decisions.forecaster import FORECAST_MODELS
from engine.models.decisions.prediction import PredictedCounts
from engine.progress import Progress
from engine.report.report import ASSET, MODE, Column, Format, Table

_MOST_ROWS = 5000


def forecast_figures(outlook: Outlook, service_level: float) -> dict[str, float | str]:
    figures: dict[str, float | str] = {"model": outlook.model, "horizon": outlook.horizon}
    for key, values in (("expected", outlook.expected), *((own.measure.value, own.bounded) for own in outlook.amounts)):
        figures |= dict(zip((key, f"{key}.lower", f"{key}.upper"), values, strict=True))
    for key, each in (("expected", outlook.by_mode.mean), ("spares", outlook.by_mode.spares_needed(service_level))):
        figures |= {f"{mode}.{key}": value for mode, value in zip(outlook.log.modes, each, strict=True)}
    return figures


def forecast_tables(outlook: Outlook, service_level: float, progress: Progress) -> list[Table]:
    if outlook.is_useless:
        return _back_test(outlook)
    by_mode = _by_mode(outlook, service_level)
    progress.check()
    return [by_mode, _by_period(outlook), *_by_asset(outlook), *_back_test(outlook)]


def _columns(outlook: Outlook) -> tuple[Column, ...]:
    return Column("Expected failures"), *bound_columns(outlook.confidence, Format.COUNT)


def _by_mode(outlook: Outlook, service_level: float) -> Table:
    modes, counts, typical = outlook.log.modes, outlook.by_mode, outlook.typical
    columns = dict(zip(_columns(outlook), (counts.mean, *counts.prediction_interval(outlook.confidence)), strict=True))
    columns[Column(f"Spares for {level(service_level)}", Format.COUNT)] = counts.spares_needed(service_level)
    for amount in outlook.amounts:
        values = typical.downtime if amount.measure is Figure.DOWNTIME else typical.cost
        failures = add_up_by(typical.mode, typical.count, len(modes))
        expected = counts.mean * ratio(add_up_by(typical.mode, values, len(modes)), failures)
        # The modes add up to the total above, although their mix is a more recent one.
        columns[Column(axis_label(amount.measure), Format.COUNT)] = expected * amount.bounded[0] / np.nansum(expected)
    order = np.argsort(-counts.mean, kind="stable")
    rows = [(modes[index], *(values[index] for values in columns.values())) for index in order]
    return Table("By mode", [MODE, *columns], rows, "Spares assume one part for each failure, and no restocking.")


def _by_period(outlook: Outlook) -> Table:
    periods = outlook.by_period
    rows = zip(
        periods.labels, periods.counts.mean, *periods.counts.prediction_interval(outlook.confidence), strict=True
    )
    return Table("By period", (Column(periods.name, Format.TEXT), *_columns(outlook)), rows, periods.note)


def _by_asset(outlook: Outlook) -> list[Table]:
    if len(outlook.log.assets) < 2:
        return []
    every = outlook.forecaster.predict_per_system(outlook.horizon, outlook.confidence)
    order = np.argsort(-every.mean, kind="stable")[
        : min(np.count_nonzero(outlook.forecaster.system_factors), _MOST_ROWS)
    ]
    counts = PredictedCounts(every.mean[order], every.variance[order])
    rows = zip(
        (outlook.log.assets[index] for index in order),
        counts.mean,
        *counts.prediction_interval(outlook.confidence),
        strict=True,
    )
    note = "Each asset's own record counts as far as it is long enough to trust."
    return [Table("By asset", (ASSET, *_columns(outlook)), rows, note)]


def _back_test(outlook: Outlook) -> list[Table]:
    clock, tests = outlook.log.clock, outlook.tests

    def when(back: float) -> object:
        age = outlook.calendar.age_before(back) if outlook.calendar else outlook.now - back
        return clock.cell(age) if clock.dated else -back or 0

    columns = [
        Column("From"),
        Column("To"),
        Column("Actual", Format.COUNT),
        Column("Same as last period", Format.COUNT),
    ]
    rows = [
        (when(t.start), when(t.end), t.actual, t.previous_period_failures, *map(t.predicted.get, FORECAST_MODELS))
        for t in tests
    ]
    note = "Each stretch is predicted from what came before it." + (
        "" if clock.dated else " Times count from each asset's end."
    )
    return (
        [Table("Back-test", columns + [Column(MODEL_NAMES[model]) for model in FORECAST_MODELS], rows, note)]
        if tests
        else []
    )
