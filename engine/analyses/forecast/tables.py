"""The forecast's figures, its tables by mode, period and asset, and its back-test."""

import numpy as np

from engine.analyses.forecast.fitting import MODEL_NAMES, AmountForecast, Forecast, Prediction
from engine.analyses.shared.estimates import confidence_level_text, interval_columns
from engine.arrays import Floats
from engine.log.figure import Figure
from engine.metrics.sums import add_up_by, ratio
from engine.metrics.wording import axis_label
from engine.models.decisions.forecaster import FORECAST_MODELS
from engine.models.decisions.prediction import PredictedCounts
from engine.progress import Progress
from engine.report.report import ASSET_COLUMN, MODE_COLUMN, CellFormat, Table, TableColumn

_MOST_ASSET_ROWS = 5000


def forecast_figures(forecast: Forecast, service_level: float) -> dict[str, float | str]:
    """Return the figures under the keys that docs/questions/forecast.md lists."""
    figures: dict[str, float | str] = {"model": forecast.model, "horizon": forecast.horizon}
    figures |= _prediction_figures("expected", forecast.failures)
    for amount in forecast.amounts:
        figures |= _prediction_figures(amount.measure.value, amount.total)
    for mode, expected in zip(forecast.log.modes, forecast.by_mode.mean, strict=True):
        figures[f"{mode}.expected"] = expected
    for mode, spares in zip(forecast.log.modes, forecast.by_mode.spares_needed(service_level), strict=True):
        figures[f"{mode}.spares"] = spares
    return figures


def _prediction_figures(key: str, prediction: Prediction) -> dict[str, float]:
    return {key: prediction.mean, f"{key}.lower": prediction.lower, f"{key}.upper": prediction.upper}


def forecast_tables(forecast: Forecast, service_level: float, progress: Progress) -> list[Table]:
    """Return the tables by mode, period and asset, and the back-test. A useless forecast has only the back-test."""
    tables = []
    if not forecast.is_useless:
        tables.append(_mode_table(forecast, service_level))
        progress.check()
        tables.append(_period_table(forecast))
        if len(forecast.log.assets) > 1:
            tables.append(_asset_table(forecast))
    if forecast.back_tests:
        tables.append(_back_test_table(forecast))
    return tables


def _count_columns(forecast: Forecast) -> list[TableColumn]:
    """Return the columns for the expected failures and the limits of their prediction interval."""
    return [TableColumn("Expected failures"), *interval_columns(forecast.confidence, CellFormat.COUNT)]


def _count_values(forecast: Forecast, counts: PredictedCounts) -> list[Floats]:
    """Return the values for each of the count columns."""
    return [counts.mean, *counts.prediction_interval(forecast.confidence)]


def _mode_table(forecast: Forecast, service_level: float) -> Table:
    counts = forecast.by_mode
    columns = [
        MODE_COLUMN,
        *_count_columns(forecast),
        TableColumn(f"Spares for {confidence_level_text(service_level)}", CellFormat.COUNT),
    ]
    values = [*_count_values(forecast, counts), counts.spares_needed(service_level)]
    for amount in forecast.amounts:
        columns.append(TableColumn(axis_label(amount.measure), CellFormat.COUNT))
        values.append(_amount_by_mode(forecast, amount))
    most_first = np.argsort(-counts.mean, kind="stable")
    rows = [(forecast.log.modes[mode], *(column[mode] for column in values)) for mode in most_first]
    return Table("By mode", columns, rows, "Spares assume one part for each failure, and no restocking.")


def _amount_by_mode(forecast: Forecast, amount: AmountForecast) -> Floats:
    """Return the downtime or cost to expect of each mode.

    The modes are scaled to add up to the forecast's total, although their mix is a more recent one.
    """
    typical = forecast.typical_failures
    mode_count = len(forecast.log.modes)
    values = typical.downtime if amount.measure is Figure.DOWNTIME else typical.cost
    per_failure = ratio(add_up_by(typical.mode, values, mode_count), add_up_by(typical.mode, typical.count, mode_count))
    expected = forecast.by_mode.mean * per_failure
    return expected * amount.total.mean / np.nansum(expected)


def _period_table(forecast: Forecast) -> Table:
    periods = forecast.by_period
    rows = zip(periods.labels, *_count_values(forecast, periods.counts), strict=True)
    return Table(
        "By period", (TableColumn(periods.header, CellFormat.TEXT), *_count_columns(forecast)), rows, periods.note
    )


def _asset_table(forecast: Forecast) -> Table:
    """Return the table of the assets that are still in service, with the most failures first."""
    all_counts = forecast.forecaster.predict_per_system(forecast.horizon, forecast.confidence)
    row_count = min(np.count_nonzero(forecast.forecaster.system_factors), _MOST_ASSET_ROWS)
    shown = np.argsort(-all_counts.mean, kind="stable")[:row_count]
    counts = PredictedCounts(all_counts.mean[shown], all_counts.variance[shown])
    names = [forecast.log.assets[asset] for asset in shown]
    rows = zip(names, *_count_values(forecast, counts), strict=True)
    note = "Each asset's own record counts as far as it is long enough to trust."
    return Table("By asset", (ASSET_COLUMN, *_count_columns(forecast)), rows, note)


def _back_test_table(forecast: Forecast) -> Table:
    columns = [
        TableColumn("From"),
        TableColumn("To"),
        TableColumn("Actual", CellFormat.COUNT),
        TableColumn("Same as last period", CellFormat.COUNT),
        *(TableColumn(MODEL_NAMES[model]) for model in FORECAST_MODELS),
    ]
    rows = []
    for test in forecast.back_tests:
        start = _time_cell(forecast, test.start)
        end = _time_cell(forecast, test.end)
        predictions = [test.predicted.get(model) for model in FORECAST_MODELS]
        rows.append((start, end, test.actual, test.previous_period_failures, *predictions))
    note = "Each stretch is predicted from what came before it."
    if not forecast.log.clock.dated:
        note += " Times count from each asset's end."
    return Table("Back-test", columns, rows, note)


def _time_cell(forecast: Forecast, time_ago: float) -> object:
    """Return the cell for a moment this far back on the clock of the fit: a date, or else a negative time."""
    clock = forecast.log.clock
    if not clock.dated:
        return -time_ago if time_ago else 0  # never −0
    age = forecast.calendar.age_before(time_ago) if forecast.calendar else forecast.now - time_ago
    return clock.cell(age)
