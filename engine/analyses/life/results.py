"""Gathers the figures and tables of the life analysis."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from engine.analyses.common import bound_columns, level
from engine.analyses.life.fitting import LifeModel
from engine.arrays import Bools, Floats
from engine.errors import FitError
from engine.log.clock import Clock
from engine.models.inference.intervals import bounded_exp
from engine.models.life.bounds import Fitted
from engine.models.life.families import Family
from engine.models.life.returns import forecast_returns
from engine.models.life.system import Copula, System
from engine.progress import Progress
from engine.report import phrases
from engine.report.report import MODE, Column, Format, Table

B_LIVES = {"b1": 0.01, "b10": 0.1, "b50": 0.5}


@dataclass
class Results:
    model: LifeModel
    clock: Clock
    progress: Progress
    figures: dict[str, float | str] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)

    def value(self, key: str) -> float:
        return float(self.figures[key])

    def record(self, key: str, *values: float) -> None:
        """An estimate, then perhaps its bounds. What is infinite or was not found is left out."""
        for suffix, value in zip(("", ".lower", ".upper"), values, strict=False):
            if abs(value) < 1e290:
                self.figures[key + suffix] = value

    def add_lives(self, prefix: str, title: str, kept: Bools, ages: Floats) -> None:
        fitted, y = self.model.fitted, np.log(ages)
        has_mean = np.isfinite(fitted.system.only(kept).log_mttf())

        def quantities(system: System) -> Floats:
            own = system.only(kept)
            mean = [min(own.log_mttf(), 700)] if has_mean else []
            return np.concatenate(
                [own.log_quantile(list(B_LIVES.values())), mean, own.log_cumulative_hazard(y), own.log_hazard(y)]
            )

        values = bounded_exp(np.column_stack(fitted.bounds(quantities)))
        values[values > 1e290] = np.nan
        keys = [*B_LIVES, *["mttf"] * bool(has_mean)]
        for key, own in zip(keys, values, strict=False):
            self.record(f"{prefix}.{key}", *own)
        bounds, rows = (
            bound_columns(fitted.confidence),
            [(key.upper(), *own) for key, own in zip(keys, values, strict=False)],
        )
        note = "B10 is the age by which 10% have failed." + (
            "" if has_mean else " The MTTF is infinite under this distribution."
        )
        self.tables.append(
            Table(title, (Column("Life", Format.TEXT), Column(f"Age ({self.clock.unit})"), *bounds), rows, note)
        )
        failed, hazard = -np.expm1(-values[len(keys) :][: len(ages)]), values[len(keys) + len(ages) :]
        shares = (
            Column("Failed", Format.PERCENT),
            *bound_columns(fitted.confidence, Format.PERCENT),
            Column("Reliability", Format.PERCENT),
        )
        rows = [(age, *own, 1 - own[0], *rate) for age, own, rate in zip(ages, failed, hazard, strict=True)]
        self.tables.append(
            Table(f"{title}, by age", (Column(f"Age ({self.clock.unit})"), *shares, Column("Hazard"), *bounds), rows)
        )

    def add_parameters(self) -> None:
        model, fitted = self.model, self.model.fitted
        self.figures["series.loglik"] = model.loglik
        entries = [(name, name, fitted, index) for index, name in enumerate(model.lives.names)]
        if pooled := model.pooled:
            system = System((pooled.family,), pooled.fit.parameters)
            entries.append(("pooled", "Ignoring modes", Fitted(system, pooled.fit.covariance, fitted.confidence), 0))
            self.figures["pooled.loglik"] = pooled.fit.loglik
            self.record("pooled.mttf", float(bounded_exp(system.log_mttf())))
        bounded = {
            own: np.column_stack(own.bounds(lambda system: system.parameters))
            for own in {entry[2] for entry in entries}
        }
        rows, details = [], []
        for key, name, own, index in entries:
            family, (mu, log_sigma) = own.system.families[index], bounded[own][2 * index : 2 * index + 2]
            sigma, errors = bounded_exp(log_sigma), np.sqrt(np.diag(own.covariance))[2 * index : 2 * index + 2]
            self.figures |= {
                f"{key}.distribution": family.value,
                f"{key}.mu.se": errors[0],
                f"{key}.sigma.se": errors[1] * sigma[0],
            }
            for label, values in (
                ("mu", mu),
                ("sigma", sigma),
                ("eta", bounded_exp(mu)),
                ("beta", 1 / sigma[[0, 2, 1]]),
            ):
                self.record(f"{key}.{label}", *values)
            if key != "pooled" or len(model.modes) > 1:
                rows.append(
                    (
                        name,
                        family.capitalize(),
                        bounded_exp(mu[0]),
                        1 / sigma[0],
                        *(1 / sigma[[2, 1]]),
                        _reading(family, sigma),
                    )
                )
                details += [
                    (name, "μ", mu[0], errors[0], *mu[1:]),
                    (name, "σ", sigma[0], errors[1] * sigma[0], *sigma[1:]),
                ]
        bounds, text = bound_columns(fitted.confidence), Format.TEXT
        columns = (
            MODE,
            Column("Distribution", text),
            Column(f"η ({self.clock.unit})"),
            Column("β"),
            *bounds,
            Column("Meaning", text),
        )
        self.tables.append(
            Table(
                "Each mode",
                columns,
                rows,
                "η = exp(μ) and β = 1/σ. For a lognormal or loglogistic life, η is the median.",
            )
        )
        self.tables.append(
            Table(
                "Parameters", (MODE, Column("", text), Column("Estimate"), Column("Standard error"), *bounds), details
            )
        )

    def add_comparison(self) -> None:
        model, rows = self.model, []
        for name, choice, sample in zip(model.lives.names, model.modes, model.lives.samples, strict=True):
            if not model.is_masked:
                self.figures[f"{name}.loglik"] = choice.fit.loglik
            rows += [
                (name, sample.failures, family.capitalize(), fit.loglik, 4 - 2 * fit.loglik, family is choice.family)
                for family, fit in choice.fits.items()
            ]
        columns = (
            MODE,
            Column("Failures"),
            Column("Distribution", Format.TEXT),
            Column("Log-likelihood"),
            Column("AIC"),
            Column("Used", Format.TEXT),
        )
        note = "Lower AIC is better." + " For this choice alone, masked failures are shared evenly." * model.is_masked
        self.tables.append(Table("Distributions compared", columns, rows, note))

    def add_elimination(self, age: float) -> list[tuple[str, float]]:
        """Gives each mode with the factor by which the median life grows without it, the best first."""
        system, names = self.model.fitted.system, self.model.lives.names
        (so_far, eventual), rows = system.subdistributions([np.log(age), np.inf]).T, []
        for index, name in enumerate(names):
            self.progress.check()
            self.figures[f"{name}.eventual_fraction"] = eventual[index]
            after = _lives(system.only(np.arange(len(names)) != index))
            rows.append(
                (name, so_far[index] / max(so_far.sum(), 1e-300), eventual[index], *after, after[1] / _lives(system)[1])
            )
        rows.sort(key=lambda row: -row[-1])
        shares = (Column(f"Share by {self.clock.when(age)}", Format.PERCENT), Column("Eventual share", Format.PERCENT))
        lives = [Column(f"{label} without it") for label in ("B10", "B50", "MTTF")]
        note = "Each row removes one mode, and assumes that the others do not depend on it."
        self.tables.append(
            Table("Gain from eliminating a mode", (MODE, *shares, *lives, Column("Factor on B50")), rows, note)
        )
        return [(row[0], float(row[-1])) for row in rows]

    def add_dependence(self, removed: Bools, copula: str, taus: tuple[float, ...]) -> None:
        competing, system, rows = self.model.lives.competing, self.model.fitted.system, []
        for tau in sorted({0.0, *taus}) if competing else ():
            self.progress.update(0.7 + 0.2 * tau, "Refitting under dependence")
            row: tuple[object, ...] = (tau, *[None] * 4)
            with suppress(FitError):
                start = replace(system, copula=Copula(copula, tau))
                fit = competing.fit(start, self.model.free, self.progress)  # type: ignore[union-attr]
                system = start.at(fit.parameters)
                gain = _lives(system.only(~removed)) / _lives(system)
                row = (tau, fit.loglik, *gain)
                self.record(f"dependence.{tau:g}.b50_factor", gain[1])
            rows.append(row)
        names = phrases.listing(name for name, own in zip(self.model.lives.names, removed, strict=True) if own)
        columns = (
            Column("Kendall's τ"),
            Column("Log-likelihood"),
            *(Column(f"Factor on {label}") for label in ("B10", "B50", "MTTF")),
        )
        note = (
            f"With a {copula.capitalize()} copula and refitted modes; τ = 0 is independence. "
            "The data cannot choose τ: only engineering knowledge can. A dash is a fit that did not converge."
        )
        self.tables.append(Table(f"Gain from eliminating {names}, if the modes are dependent", columns, rows, note))

    def add_forecast(self, ages: Floats, units: Floats, horizon: float, periods: int, seed: int) -> None:
        fitted, names, edges = self.model.fitted, self.model.lives.names, np.linspace(0, horizon, periods + 1)
        expected, simulated = forecast_returns(fitted, ages, units, edges, np.random.default_rng(seed), self.progress)
        tails, rows = [(1 - fitted.confidence) / 2, (1 + fitted.confidence) / 2], []
        groups = [("forecast", "All modes", slice(None))]
        groups += [
            (f"forecast.{name}", name, slice(index, index + 1)) for index, name in enumerate(names) if len(names) > 1
        ]
        spans = [
            ("In all", slice(None)),
            *(
                (f"{phrases.number(edges[n])} to {phrases.number(edges[n + 1])}", slice(n, n + 1))
                for n in range(periods)
                if periods > 1
            ),
        ]
        for label, span in spans:
            for key, name, own in groups:
                values = (
                    expected[own, span].sum(),
                    *np.quantile(simulated[:, own, span].sum(axis=(1, 2)), tails, method="inverted_cdf"),
                )
                rows.append((label, name, *values))
                if label == "In all":
                    self.record(key, *values)
        columns = (
            Column(f"Further {self.clock.unit}", Format.TEXT),
            MODE,
            Column("Expected failures"),
            *bound_columns(fitted.confidence, Format.COUNT),
        )
        note = (
            f"Among the {units.sum():,.0f} units still running, without replacement. "
            f"Stock the upper {level(fitted.confidence)} bound to be safe."
        )
        self.tables.append(Table("Spares list", columns, rows, note))


def _lives(system: System) -> Floats:
    """B10, B50 and the MTTF."""
    logs = np.append(system.log_quantile([0.1, 0.5]), system.log_mttf())
    return np.where(logs < 600, bounded_exp(logs), np.nan)


def _reading(family: Family, sigma: Floats) -> str:
    if family is not Family.WEIBULL:
        return "the hazard rises, then falls" if sigma[0] < 1 or family is Family.LOGNORMAL else "the hazard falls"
    return "wear-out" if sigma[2] < 1 else "early failures" if sigma[1] > 1 else "may be random"
