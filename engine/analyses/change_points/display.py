"""The plots, tables and figures of the change-point analysis."""

from dataclasses import dataclass

import numpy as np

from engine.analyses.change_points.fitting import Bounded, Stages, log_errors
from engine.analyses.common import bound_columns, level, mean_cumulative, observed_series, per_asset
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.inference.maximizing import jacobian
from engine.models.piecewise.comparisons import BrokenLine
from engine.models.piecewise.likelihood import PiecewiseFit
from engine.models.recurrence.histories import Histories
from engine.report.plots import Axis, Band, Layer, Marker, Plot, Scale, Series, Style
from engine.report.report import Column, Format, Table


def _log_beta(fit: PiecewiseFit) -> Floats:
    return fit.parameters[1:]


_PARAMETERS = {"beta": ("β", _log_beta), "lambda": ("λ", PiecewiseFit.log_lambdas)}


@dataclass(frozen=True, eq=False)
class Display:
    stages: Stages
    histories: Histories
    clock: Clock
    line: BrokenLine | None

    @property
    def limits(self) -> Floats:
        return np.concatenate([[self.histories.starts.min()], self.stages.fit.changes, [self.histories.ends.max()]])

    def observed_rates(self) -> Floats:
        """Per stage: failures per unit of time under observation."""
        windows, limits = self.histories.windows, self.limits
        overlap = np.clip(windows.end[:, None], limits[:-1], limits[1:]) - np.clip(
            windows.start[:, None], limits[:-1], limits[1:]
        )
        return self.stages.fit.counts / np.maximum(self.histories.weight[windows.system] @ overlap, 1e-300)

    def figures(self) -> dict[str, float | str]:
        stages, fit = self.stages, self.stages.fit
        figures: dict[str, float | str] = {"changes": len(fit.cuts), "loglik": fit.loglik}
        for index, change in enumerate(fit.changes):
            key = f"change_{index + 1}"
            figures[key] = change
            if self.clock.dated:
                figures[f"{key}.date"] = str(self.clock.cell(change))
            if stages.searched:
                figures[f"{key}.lower"], figures[f"{key}.upper"] = stages.change_bounds(index)
        for name, stage, values in self._estimates():
            key = f"{name}_{stage}"
            figures |= dict(zip((key, f"{key}.se", f"{key}.lower", f"{key}.upper"), values, strict=True))
        if stages.step:
            figures |= {"step": stages.step.time, "step.ratio": stages.step.rates[1] / stages.step.rates[0]}
        if line := self.line:
            figures |= {f"least_squares.change_{n}": value for n, value in enumerate(line.changes, 1)}
            figures |= {f"least_squares.beta_{n}": value for n, value in enumerate(line.beta, 1)}
        return figures

    def plots(self) -> list[Plot]:
        stages, clock, fit, limits = self.stages, self.clock, self.stages.fit, self.limits
        times = np.union1d(np.linspace(limits[0], limits[-1], 151)[1:], np.outer(fit.changes, [1 - 1e-9, 1 + 1e-9]))
        x, each = clock.position(times), per_asset(self.histories)
        failure_times, observed = mean_cumulative(self.histories)
        markers = [Marker(clock.when(change), float(clock.position(change)), option="at") for change in fit.changes]

        def curve(values: Bounded) -> tuple[Layer, ...]:
            return Band(f"{level(stages.confidence)} bounds", x, *values[1:]), Series("Fitted", x, values[0]), *markers

        span = np.union1d(np.geomspace(failure_times[0], limits[-1], 60), fit.changes)
        log_log: list[Layer] = [
            Series("Observed", failure_times, observed + fit.cumulative(limits[0]), Style.POINTS, None),
            Series("Maximum likelihood", span, fit.cumulative(span)),
            *(Marker("", change) for change in fit.changes),
        ]
        if self.line:
            log_log.append(Series("Least squares", span, self.line.cumulative(span), Style.DASHED, 1))
        cumulative = (*curve(self._cumulative(times)), observed_series(clock.position(failure_times), observed))
        if step := stages.step:
            corners = np.array([limits[0], step.time, limits[-1]])
            heights = np.append(0, np.cumsum(np.diff(corners) * step.rates))
            cumulative += (Series(f"Step at {clock.when(step.time)}", clock.position(corners), heights, colour=2),)
        note = "The curve bends where the rate changed." + " Drag the dashed line to try another time." * bool(markers)
        plots = [
            Plot("Cumulative failures", clock.axis(), Axis(f"Failures{each}"), cumulative, note),
            Plot(
                "Log-log plot",
                clock.age_axis(Scale.LOG),
                Axis(f"Failures{each}", Scale.LOG),
                tuple(log_log),
                "Each stage is a straight line of slope β.",
            ),
            Plot(
                "Failure intensity",
                clock.axis(),
                Axis(f"Failures{each} per {clock.one_unit}"),
                curve(self._intensity(times, 1)),
            ),
            Plot(
                "Instantaneous MTBF",
                clock.axis(),
                Axis(f"MTBF ({clock.unit})", Scale.LOG),
                curve(self._intensity(times, -1)),
            ),
        ]
        if stages.scans:
            scans = [
                Series(f"Change {n + 1}", clock.position(fit.scale * np.exp(scan.u)), scan.loglik, colour=n)
                for n, scan in enumerate(stages.scans)
            ]
            note = "It jumps at each failure. A sharp peak means a well-defined change."
            plots.insert(
                1,
                Plot(
                    "Likelihood against the change point",
                    clock.axis(),
                    Axis("Log-likelihood"),
                    (*scans, *markers),
                    note,
                ),
            )
        return plots

    def tables(self) -> list[Table]:
        stages, clock, fit, limits = self.stages, self.clock, self.stages.fit, self.limits
        bounds, stage = bound_columns(stages.confidence), Column("Stage", Format.COUNT)
        columns = (
            stage,
            Column("From"),
            Column("To"),
            Column("Failures", Format.COUNT),
            Column(f"Observed MTBF ({clock.unit})"),
            Column("β"),
        )
        edges = [clock.cell(limit) for limit in limits]
        rows = zip(
            range(1, len(limits)), edges, edges[1:], fit.counts, 1 / self.observed_rates(), fit.beta, strict=False
        )
        tables = [Table("Stages", columns, rows)]
        if stages.searched and len(fit.cuts):
            when = [
                (n + 1, *map(clock.cell, (change, *stages.change_bounds(n)))) for n, change in enumerate(fit.changes)
            ]
            tables.append(Table("Change points", (Column("Change", Format.COUNT), Column("At"), *bounds), when))
        tables.append(
            Table(
                "Parameters",
                (Column("Parameter", Format.TEXT), stage, Column("Estimate"), Column("Standard error"), *bounds),
                [(_PARAMETERS[name][0], number, *values) for name, number, values in self._estimates()],
                "Standard errors take the change points as known. The bounds allow for their search, and for bunching.",
            )
        )
        times = np.linspace(limits[0], limits[-1], 11)[1:]
        values = (*self._cumulative(times), *self._intensity(times, 1), *self._intensity(times, -1))
        labels = (f"Failures{per_asset(self.histories)}", "Intensity", f"MTBF ({clock.unit})")
        over_time = [Column(clock.axis().label), *(column for label in labels for column in (Column(label), *bounds))]
        tables += [Table("Over time", over_time, zip(map(clock.cell, times), *values, strict=True)), self._covariance()]
        return [*tables, self._least_squares(self.line)] if self.line else tables

    def _cumulative(self, times: Floats) -> Bounded:
        start = self.limits[0]
        return self.stages.bounds(lambda fit: np.log(np.maximum(fit.cumulative(times) - fit.cumulative(start), 1e-300)))

    def _intensity(self, times: Floats, power: int) -> Bounded:
        return self.stages.bounds(lambda fit: power * fit.log_intensity(times))

    def _estimates(self) -> list[tuple[str, int, tuple[float, ...]]]:
        estimates: list[tuple[str, int, tuple[float, ...]]] = []
        for name, (_, logarithm) in _PARAMETERS.items():
            value, lower, upper = self.stages.bounds(logarithm)
            columns = (value, value * log_errors(self.stages.fit, logarithm), lower, upper)
            estimates += [(name, number, values) for number, values in enumerate(zip(*columns, strict=True), 1)]
        return estimates

    def _covariance(self) -> Table:
        fit = self.stages.fit
        slopes = jacobian(lambda at: np.append(fit.at(at).log_lambdas()[0], at[1:]), fit.parameters)
        slopes *= np.append(np.exp(min(fit.log_lambdas()[0], 300)), fit.beta)[:, None]
        names = ["λ1", *(f"β{n + 1}" for n in range(len(fit.beta)))]
        rows = [(name, *row) for name, row in zip(names, slopes @ fit.covariance @ slopes.T, strict=True)]
        return Table("Covariance", (Column("Parameter", Format.TEXT), *map(Column, names)), rows)

    def _least_squares(self, line: BrokenLine) -> Table:
        scale = np.exp(min(line.log_lambda, 300))
        rows: list[tuple[object, ...]] = [
            (f"Change {n}", self.clock.cell(c), None) for n, c in enumerate(line.changes, 1)
        ]
        rows.append(("λ1", scale, scale * line.standard_errors[0]))
        rows += [(f"β{n + 1}", beta, line.standard_errors[n + 1]) for n, beta in enumerate(line.beta)]
        note = "Cumulative counts are not independent, so these standard errors are far too small."
        return Table(
            "Least squares, for comparison",
            (Column("Parameter", Format.TEXT), Column("Estimate"), Column("Standard error")),
            rows,
            note,
        )
