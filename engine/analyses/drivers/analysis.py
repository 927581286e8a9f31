"""The options of the Factors page, and the function that makes its report."""

from dataclasses import dataclass

from engine.analyses.drivers import findings, plots, tables
from engine.analyses.drivers.choices import FactorChoices, parse_shares, split_list
from engine.analyses.drivers.fields import FieldReader
from engine.analyses.drivers.study import study_factors
from engine.analyses.shared.cautions import require_failures
from engine.log.event_log import EventLog
from engine.models.factors.andersen_gill import Ties
from engine.models.life.families import DistributionFamily
from engine.options import OptionKind, confidence_option, option
from engine.progress import Progress
from engine.report.report import Report

_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class Options:
    """The settings of this analysis, as the user types them."""

    factors: str = option(
        "",
        "Factors",
        OptionKind.FIELDS,
        "The fields to test, or the group. Each is tested allowing for the others.",
        blank="All that suit",
    )
    allow_for: str = option(
        "",
        "Allowing for",
        OptionKind.FIELDS,
        "Fields that are held equal in every comparison, and not tested themselves.",
        blank="Automatic",
    )
    reference: str | None = option(
        None,
        "Compare with",
        OptionKind.TEXT,
        "The value that the others are set against, such as Night or Supplier=B.",
        blank="the first value",
    )
    shares: str | None = option(
        None,
        "Shares",
        OptionKind.TEXT,
        "How long each value of a field such as the shift applies: Day=12, Night=8.",
        blank="equal, or Day=12, Night=8",
    )
    categories: str | None = option(
        None,
        "Numbers that are names",
        OptionKind.TEXT,
        "Fields whose numbers are codes, so that each gets its own ratio.",
        blank="by the caption",
        advanced=True,
    )
    distribution: str | None = option(
        None,
        "Distribution",
        OptionKind.CHOICE,
        "Of life data. Automatic is Weibull, unless the other fits clearly better.",
        choices={"weibull": "Weibull", "lognormal": "Lognormal"},
        blank="Automatic",
        advanced=True,
    )
    ties: str | None = option(
        None,
        "Ties",
        OptionKind.CHOICE,
        "For failures at one moment. Automatic takes Breslow for dates, and else Efron.",
        choices={"efron": "Efron", "breslow": "Breslow"},
        blank="Automatic",
        advanced=True,
    )
    confidence: float = confidence_option()


def run(log: EventLog, options: Options, progress: Progress) -> Report:
    """Return the report on which fields go with more failures, shorter lives, or longer and costlier repairs."""
    require_failures(log.failure_count, _FEWEST_FAILURES, "A comparison")
    field_names = FieldReader(log).names
    choices = FactorChoices(
        factors=split_list(options.factors, field_names),
        allow_for=split_list(options.allow_for, field_names),
        categorical=split_list(options.categories, field_names),
        references=split_list(options.reference),
        shares=parse_shares(options.shares),
        ties=Ties(options.ties) if options.ties else None,
        family=DistributionFamily(options.distribution) if options.distribution else None,
    )
    study = study_factors(log, choices, progress)
    confidence = options.confidence
    figures = tables.driver_figures(study, confidence, progress)
    return Report(
        findings=findings.driver_findings(study, confidence),
        warnings=findings.driver_warnings(study),
        figures=figures,
        plots=plots.forest_plots(study, confidence),
        tables=tables.driver_tables(study, figures, confidence),
        tiles=tables.driver_tiles(study, confidence),
    )
