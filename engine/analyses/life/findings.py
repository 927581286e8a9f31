"""What the life analysis says, and its key numbers."""

import numpy as np

from engine.analyses.common import level
from engine.analyses.life.estimates import Parameters
from engine.analyses.life.study import Study
from engine.analyses.life.wear import FEWEST_TO_DENY_WEAR
from engine.analyses.life.weibull import other_distribution, pooled_weibull_tiles, weibull_tiles
from engine.arrays import Floats
from engine.errors import FitError
from engine.models.life.laws import Form
from engine.modes.catch_all import real_modes
from engine.report import phrases
from engine.report.report import SIGNIFICANCE, Evidence, Finding
from engine.report.tile import Tile

_LABELS = {"b10": "A tenth fail by", "b50": "Half fail by", "mttf": "Mean life"}
_BUNCHED_LABELS = {
    "b10": "A tenth stop again within",
    "b50": "Half stop again within",
    "mttf": "Mean time between stops",
}
_MOST_FORMS_TOLD = 3


def life_findings(study: Study) -> list[Finding]:
    forms = [
        _form_sentence(study, own, f"{name}: " * (len(study.names) > 1))
        for name, own in zip(study.names, study.parameters, strict=True)
        if own.law.form is not Form.ONE
    ]
    lives = _leading_lives(study)
    if not forms and "b10" not in lives:
        raise FitError("The failures do not determine a life: the fitted one is beyond any number.")
    sentences = [_life_sentence(study, lives)] if "b10" in lives else []
    verdict, *others = forms + sentences if len(study.names) == 1 else sentences + forms[:_MOST_FORMS_TOLD]
    step, link = _next_step(study)
    if study.is_bunched:
        whose = f"{study.subject}: these" if study.subject else "These"
        verdict, step = f"{whose} are times between stops, not lives of parts.", f"{verdict} {step}"
    findings = [Finding(f"{verdict} {step}", headline=verdict, link=link), *map(Finding, others)]
    model = study.model
    told = model.only(model.lives.leading) if study.is_by_part else model.every_mode
    findings += other_distribution(model, study.reach, told)
    return [*findings, *_gain(study), *_modes_matter(study), *_forecast(study), *_ranks(study)]


def life_tiles(study: Study) -> list[Tile]:
    lives, reach, tiles = _leading_lives(study), study.reach, []
    whose = study.subject and f"{phrases.shortened(study.subject, 24)}: "
    if len(study.names) == 1 and (own := study.parameters[0]).law.form is not Form.ONE:
        if own.law.form is Form.DELAYED:
            tiles.append(reach.tile("Nothing fails before", own.extra))
        else:
            label = "Can fail at all" if own.law.form is Form.LIMITED else "In the weaker population"
            tiles.append(
                Tile(label, phrases.percent(own.extra[0]), (span := _share_span(own.extra)) and f"bounds: {span}")
            )
    for key, label in (_BUNCHED_LABELS if study.is_bunched else _LABELS).items():
        if key in lives and (key != "mttf" or _has_usable_mean(study, lives)):
            tiles.append(reach.tile(whose + label.lower() if whose else label, lives[key]))
    if (study.p_modes_matter or 0) > SIGNIFICANCE:
        return tiles + pooled_weibull_tiles(study.model, reach)
    if len(study.names) > 1:
        whose = f"{phrases.shortened(study.names[study.model.lives.leading], 24)}: "
    return tiles + weibull_tiles(study.model, reach, whose)


def _leading_lives(study: Study) -> dict[str, Floats]:
    return study.series.lives if study.series and not study.is_by_part else study.mode_lives[study.model.lives.leading]


def _has_usable_mean(study: Study, lives: dict[str, Floats]) -> bool:
    """A long tail can put the mean where no life was seen, and far from the typical one."""
    if "mttf" not in lives or not study.reach.holds(mean := lives["mttf"][0]):
        return False
    return bool(mean <= max(study.model.lives.oldest, 3 * lives["b50"][0]))


def _life_sentence(study: Study, lives: dict[str, Floats]) -> str:
    reach, confidence = study.reach, study.model.fitted.confidence
    whose = f"{study.subject}: one" if study.subject else "One"
    if lives["b10"][0] > reach.most:
        oldest = reach.say(study.model.lives.oldest)
        return f"{whose} in ten will not fail until far beyond {oldest}, the oldest age observed."
    tenth = reach.bounded(lives["b10"], confidence)
    if study.is_bunched:
        within = "within" if reach.holds(lives["b10"][0]) else "in"
        text = f"One stop in ten is followed by another on the same asset {within} {tenth}"
        has_half = "b50" in lives and reach.holds(lives["b50"][0])
        return f"{text}, and half within {reach.say(lives['b50'][0])}." if has_half else f"{text}."
    if not study.model.lives.competing:
        whose = f"{study.subject}: after a repair, one" if study.subject else "After a repair, one"
    text = f"{whose} in ten fails {'by' if reach.holds(lives['b10'][0]) else 'in'} {tenth}"
    if _has_usable_mean(study, lives):
        return f"{text}, and the mean life is {reach.say(lives['mttf'][0])}."
    if "b50" in lives and reach.holds(lives["b50"][0]):
        return f"{text}, and half by {reach.say(lives['b50'][0])}."
    return f"{text}."


def _share_span(share: Floats) -> str:
    return "" if np.isnan(share).any() else " to ".join(phrases.percent(round(own, 6)) for own in share[1:])


def _form_sentence(study: Study, own: Parameters, whose: str) -> str:
    reach, confidence = study.reach, study.model.fitted.confidence
    if own.law.form is Form.DELAYED:
        age = reach.say(own.extra[0]) if own.extra[1] == own.extra[2] else reach.bounded(own.extra, confidence)
        return f"{whose}Nothing fails before {age}."
    span = _share_span(own.extra)
    share = phrases.percent(own.extra[0]) + " of the units" + f" ({level(confidence)} bounds {span})" * bool(span)
    medians = [
        reach.say(each.eta[0] * np.exp(each.sigma[0] * own.law.family.quantile(0.5))) for each in own.populations
    ]
    if own.law.form is Form.LIMITED:
        return f"{whose}Only {share} can fail in this way, and half of those do by {medians[0]}."
    return f"{whose}There are two populations: {share} typically last {medians[0]}, and the rest {medians[1]}."


def _next_step(study: Study) -> tuple[str, str]:
    """With the question that takes it."""
    is_limited = [own.law.form is Form.LIMITED for own in study.parameters]
    wearing = [
        name
        for name, wear, limited in zip(study.names, study.wear, is_limited, strict=True)
        if wear.is_clear(len(study.names)) and not limited
    ]
    ask = "so a planned change may pay: ask 'When should I change this part?'"
    if study.fits_badly and study.model.lives.competing:
        return (
            "But one distribution fits these lives badly. Try the choices under Populations before you act.",
            "replacement" * bool(wearing),
        )
    if wearing:
        if len(study.names) == 1:
            return f"Older ones fail more often, {ask}", "replacement"
        return f"{phrases.listing(wearing)} {'shows' if len(wearing) == 1 else 'show'} wear-out, {ask}", "replacement"
    if all(is_limited):
        return "Changing the survivors would not help. Find what sets the failed units apart, or screen new ones.", ""
    if hints := [name for name, wear in zip(study.names, study.wear, strict=True) if wear.is_clear()]:
        return f"{phrases.listing(hints)} may wear out: choose it in 'When should I change this part?'", "replacement"
    if not study.wear[study.model.lives.leading].fails_early:
        lives = study.model.lives
        sample = lives.samples[lives.leading] if study.subject else lives.pooled
        if sample.failures < FEWEST_TO_DENY_WEAR and not study.model.wanted.shape:
            return "The failures are too few to show wear-out, so a planned change cannot be shown to pay.", ""
        return (
            "There is no clear wear-out, so a planned change would not pay. Look for the causes.",
            "",
        )
    if study.model.lives.competing:
        return (
            "New ones fail most, so a planned change would do harm. Look at their quality and fitting.",
            "",
        )
    return (
        "Failures come in bunches, not with age, so a planned change would not help. Ask 'Do repairs help?'",
        "repair-effect",
    )


def _gain(study: Study) -> list[Finding]:
    if not study.series or not study.remaining or (study.is_by_part and not real_modes((study.gone,))[0]):
        return []
    before, after, reach = study.series.lives, study.remaining.lives, study.reach
    has_means = _has_usable_mean(study, before) and _has_usable_mean(study, after)
    key, label = ("mttf", "mean") if has_means else ("b50", "median")
    if key not in before or key not in after or not reach.holds(before[key][0]):
        return []
    what = f"{label} time to a machine's next failure" if study.is_by_part else f"{label} life"
    change = f"from {reach.say(before[key][0], with_unit=False)} to {reach.say(after[key][0])}"
    return [Finding(f"Eliminating {study.gone} would raise the {what} {change}, if the modes are independent.")]


def _modes_matter(study: Study) -> list[Finding]:
    if (p := study.p_modes_matter) is None:
        return []
    text = "The modes matter: they age differently, so one pooled distribution would mislead"
    if p > SIGNIFICANCE:
        text = "The modes do not clearly age differently, so a pooled distribution may do for the whole unit"
    return [Finding(f"{text} ({phrases.p_value(p)}).", Evidence.of(p), p)]


def _forecast(study: Study) -> list[Finding]:
    if not (own := study.forecast):
        return []
    expected, lower, upper = (phrases.number(round(value, 2), 2) for value in own.count())
    units, horizon = phrases.counted(own.units, "unit"), study.reach.say(own.edges[-1])
    text = f"Of the {units} still running, expect {expected} ({lower} to {upper}) to fail within a further {horizon}."
    return [Finding(text)]


def _ranks(study: Study) -> list[Finding]:
    index = study.model.lives.leading
    if not (lines := study.rank_lines.get(index)):
        return []
    tenth = np.exp(lines.on_x[0] + np.exp(lines.on_x[1]) * study.model.modes[index].family.quantile(0.1))
    whose = f" through {study.names[index]} alone" * (len(study.names) > 1)
    return [Finding(f"By rank regression, one in ten fails{whose} by {study.reach.say(tenth)}. Details has both fits.")]
