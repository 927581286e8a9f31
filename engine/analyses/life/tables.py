"""The tables of the life analysis."""

import numpy as np

from engine.analyses.common import bound_columns, level
from engine.analyses.life.estimates import Life, Parameters
from engine.analyses.life.fitting import FORM_NAMES
from engine.analyses.life.reach import Reach
from engine.analyses.life.study import Study
from engine.analyses.life.what_if import Forecast
from engine.arrays import Floats
from engine.models.inference.intervals import bounded_exp
from engine.models.life.laws import Form, Law
from engine.report import phrases
from engine.report.report import MODE, Column, Format, Table

_POOLED = "Ignoring modes"
_LIVES = ("B10", "B50", "MTTF")
_DISTRIBUTION = Column("Distribution", Format.TEXT)
_WIDEST = 1000  # upper over lower: bounds further apart than this say nothing


def life_tables(study: Study) -> list[Table]:
    tables = [_each_part(study)] if len(study.names) > 1 else []
    if study.series:
        tables += _life(study, "Life of a whole machine" if study.is_by_part else "Life", study.series)
    tables += _parameters(study)
    if study.series and study.remaining:
        tables += [_gains(study, study.series.ages[-1]), *_life(study, f"Life without {study.gone}", study.remaining)]
    tables += [_dependence(study)] if study.dependence else []
    tables += [_spares(study, study.forecast)] if study.forecast else []
    return [*tables, _comparison(study), *([_ranks(study)] if study.rank_lines else [])]


def _informative(bounded: Floats) -> Floats:
    return bounded if bounded[2] / _WIDEST <= bounded[1] else np.array([bounded[0], np.nan, np.nan])


def _cells(reach: Reach, ages: Floats | None) -> list[float | str]:
    return [np.nan] * 3 if ages is None else [reach.cell(age) for age in ages]


def law_name(law: Law) -> str:
    if law.form is Form.TWO:
        return f"{law.family.capitalize()}, two populations"
    return law.family.capitalize() + (f", {FORM_NAMES[law.form]}" if law.form is not Form.ONE else "")


def _each_part(study: Study) -> Table:
    unit, rows = study.reach.clock.unit, []
    for name, sample, lives, wear in zip(
        study.names, study.model.lives.samples, study.mode_lives, study.wear, strict=True
    ):
        tenth, half = (_cells(study.reach, lives.get(key)) for key in ("b10", "b50"))
        rows.append((name, sample.failures, tenth[0], *half, wear.meaning))
    ages = Column(f"A tenth fail by ({unit})"), Column(f"Half fail by ({unit})")
    columns = (
        MODE,
        Column("Failures"),
        *ages,
        *bound_columns(study.model.fitted.confidence),
        Column("Pattern", Format.TEXT),
    )
    note = "Each mode as if there were no other." + " A first failure ends no known life." * study.is_by_part
    return Table("Life by mode", columns, rows, note, is_detail=not study.is_by_part)


def _life(study: Study, title: str, life: Life) -> list[Table]:
    confidence, age = study.model.fitted.confidence, Column(f"Age ({study.reach.clock.unit})")
    rows = [(key.upper(), *_cells(study.reach, own)) for key, own in life.lives.items()]
    note = "B10 is the age by which 10% have failed."
    note += " The MTTF is infinite under this distribution." * ("mttf" not in life.lives)
    bounds = bound_columns(confidence)
    shares = (
        Column("Failed", Format.PERCENT),
        *bound_columns(confidence, Format.PERCENT),
        Column("Reliability", Format.PERCENT),
    )
    by_age = [
        (
            at,
            *failed.round(6),
            round(1 - failed[0], 6),
            *(_informative(rate) if 1e-5 < rate[0] * at < 1e4 else [np.nan] * 3),
        )
        for at, failed, rate in zip(life.ages, life.failed, life.hazard, strict=True)
    ]
    return [
        *([Table(title, (Column("Life", Format.TEXT), age, *bounds), rows, note)] if rows else []),
        Table(f"{title}, by age", (age, *shares, Column("Hazard"), *bounds), by_age),
    ]


def _parameters(study: Study) -> list[Table]:
    entries: list[tuple[str, Parameters, str]] = [
        (name, own, wear.meaning) for name, own, wear in zip(study.names, study.parameters, study.wear, strict=True)
    ]
    entries += [(_POOLED, own, "") for own in study.pooled[-1:] if len(study.names) > 1]
    rows, details = [], []
    for name, own, meaning in entries:
        for number, each in enumerate(own.populations, 1):
            which, is_last = f" ({number})" * (len(own.populations) > 1), number == len(own.populations)
            label = own.law.family.capitalize() + f", population {number}" if which else law_name(own.law)
            rows.append((name, label, study.reach.cell(each.eta[0]), *_informative(each.beta), meaning * is_last))
            details += [
                (name, f"μ{which}", each.mu[0], each.errors[0], *each.mu[1:]),
                (name, f"σ{which}", each.sigma[0], each.errors[1], *_informative(each.sigma)[1:]),
            ]
        if own.law.form is not Form.ONE:
            label = {Form.LIMITED: "Share that can fail", Form.TWO: "Share (1)"}.get(
                own.law.form, "Failure-free period"
            )
            details.append((name, label, own.extra[0], np.nan, *_informative(own.extra)[1:]))
    bounds, eta = bound_columns(study.model.fitted.confidence), Column(f"η ({study.reach.clock.unit})")
    note = "η = exp(μ) and β = 1/σ. For a lognormal or loglogistic life, η is the median."
    columns = (MODE, Column("", Format.TEXT), Column("Estimate"), Column("Standard error"), *bounds)
    return [
        Table(
            "Each mode", (MODE, _DISTRIBUTION, eta, Column("β"), *bounds, Column("Meaning", Format.TEXT)), rows, note
        ),
        Table("Parameters", columns, details),
    ]


def _comparison(study: Study) -> Table:
    model, rows = study.model, []
    for name, choice, sample in zip(study.names, model.modes, model.lives.samples, strict=True):
        rows += [
            (name, sample.failures, law_name(law), fit.loglik, 2 * law.size - 2 * fit.loglik, law == choice.law)
            for law, fit in choice.fits.items()
        ]
    columns = (
        MODE,
        Column("Failures"),
        _DISTRIBUTION,
        Column("Log-likelihood"),
        Column("AIC"),
        Column("Used", Format.TEXT),
    )
    note = "Lower AIC is better."
    if not model.lives.is_separable:
        note += " For this choice alone, masked failures are shared evenly, and another mode's interval ends halfway."
    return Table("Distributions compared", columns, rows, note)


def _ranks(study: Study) -> Table:
    model, rows = study.model, []
    for index, lines in study.rank_lines.items():
        if (choice := model.modes[index] if index >= 0 else model.pooled) and (index >= 0 or len(study.names) > 1):
            fits = (choice.fits[Law(choice.family)].parameters, lines.on_x, lines.on_y)
            values = [
                own for mu, log_sigma in fits for own in (np.exp(-log_sigma), study.reach.cell(float(bounded_exp(mu))))
            ]
            rows.append(
                (study.names[index] if index >= 0 else _POOLED, choice.family.capitalize(), *values, lines.correlation)
            )
    fitted = [Column(f"{letter}, {method}") for method in ("likelihood", "on X", "on Y") for letter in "βη"]
    note = "On X is RRX and on Y is RRY, with exact median ranks. All other results are by maximum likelihood."
    return Table(
        "Rank regression beside maximum likelihood", (MODE, _DISTRIBUTION, *fitted, Column("Correlation")), rows, note
    )


def _factor(value: float) -> float | str:
    return f"> {_WIDEST:,}" if value > _WIDEST else value


def _gains(study: Study, age: float) -> Table:
    rows = [
        (
            study.names[own.mode],
            *np.round([own.share_so_far, own.eventual_share], 6),
            *_cells(study.reach, own.lives),
            _factor(own.factor),
        )
        for own in study.gains
    ]
    shares = Column(f"Share by {study.reach.say(age)}", Format.PERCENT), Column("Eventual share", Format.PERCENT)
    columns = (MODE, *shares, *(Column(f"{label} without it") for label in _LIVES), Column("Factor on B50"))
    note = "Each row removes one mode, and assumes that the others do not depend on it."
    return Table("Gain from eliminating a mode", columns, rows, note)


def _dependence(study: Study) -> Table:
    rows = [(own.copula.tau, own.loglik, *map(_factor, own.factors)) for own in study.dependence]
    columns = (Column("Kendall's τ"), Column("Log-likelihood"), *(Column(f"Factor on {label}") for label in _LIVES))
    note = (
        f"With a {study.dependence[0].copula.name.capitalize()} copula and refitted modes; τ = 0 is independence. "
        "The data cannot choose τ: only engineering knowledge can. A dash is a fit that did not converge."
    )
    return Table(f"Gain from eliminating {study.gone}, if the modes are dependent", columns, rows, note)


def _spares(study: Study, forecast: Forecast) -> Table:
    edges, groups, spans = forecast.edges, [("All modes", slice(None))], [("In all", slice(None))]
    if len(study.names) > 1:
        groups += [(name, slice(index, index + 1)) for index, name in enumerate(study.names)]
    if len(edges) > 2:
        spans += [(" to ".join(map(phrases.number, edges[n : n + 2])), slice(n, n + 1)) for n in range(len(edges) - 1)]
    rows = [(label, name, *forecast.count(modes, span).round(4)) for label, span in spans for name, modes in groups]
    ahead = Column(f"Further {study.reach.clock.unit}", Format.TEXT)
    columns = (ahead, MODE, Column("Expected failures"), *bound_columns(forecast.confidence, Format.COUNT))
    note = (
        f"Among the {forecast.units:,.0f} units still running, without replacement. "
        f"Stock the upper {level(forecast.confidence)} bound to be safe."
    )
    return Table("Spares list", columns, rows, note)
