"""Fills the roles one after another, each with the best candidate that common sense allows."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.importing.cells.columns import ColumnReader
from engine.importing.conversion.work_types import classify
from engine.importing.guessing import repeats
from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.roles import amounts, assets, labels, times, work
from engine.importing.guessing.roles.properties import property_candidates
from engine.importing.guessing.survey import Candidate, Captions, Survey
from engine.importing.life_tables.guessing import ages
from engine.importing.life_tables.guessing.layout import last_rows_cost_nothing, lives_or_repairs
from engine.importing.life_tables.guessing.roles import life_roles, with_life_settings, with_likelier_timing
from engine.importing.mapping import COUNTS_BESIDE, LIFE_ROLES, ROLE_LABELS, Layout, Mapping, Merge
from engine.importing.table import SourceTable
from engine.log.dataset import HOURS_PER_UNIT
from engine.progress import SILENT, Progress
from engine.text.names import distinct

# The points that a candidate needs to be taken.
LEAST = {"start": -0.5, "type": 2.9, "asset": 1.7, "downtime": 3.0, "end": 3.0, "cost": 2.4, "mode": 2.4, "order": 2.5}
_USUAL_LEAST = 1.5


@dataclass(eq=False)
class Guess:
    """A mapping, with the evidence for it. `failures` surveys the rows that it counts as failures."""

    mapping: Mapping
    survey: Survey
    failures: Survey
    given: dict[str, Captions]  # roles that are not open to the guess
    candidates: dict[str, list[Candidate]] = field(default_factory=dict)

    def captions(self, role: str) -> Captions:
        return self.mapping.captions(role)

    def taken(self, but: str = "") -> set[str]:
        return {caption for role, captions in self.mapping.columns.items() if role != but for caption in captions}

    def choose(self, role: str, candidates: list[Candidate]) -> Captions:
        """One that offends common sense is taken only if its evidence is far the best."""
        self.candidates[role] = candidates
        enough = [each for each in candidates if each.points >= LEAST.get(role, _USUAL_LEAST)]
        sound = [each for each in enough if not each.flaw and each.points > enough[0].points - 2]
        chosen = sound or (enough if role in ("start", "asset") else [])
        return self.fill(role, chosen[0].captions if chosen else ())

    def fill(self, role: str, captions: Captions) -> Captions:
        if role not in self.given:
            self.change(columns={own: each for own, each in (self.mapping.columns | {role: captions}).items() if each})
        return self.captions(role)

    def change(self, **parts: object) -> None:
        self.mapping = replace(self.mapping, **parts)  # type: ignore[arg-type]


def guess_mapping(
    survey: Survey, told: Mapping | None = None, layout: Layout | None = None, leaning: Layout | None = None
) -> Guess:
    """`told` has what the user has said. A role that it names with no captions stays empty. `leaning` decides only
    where a table of ages without assets could be lives or repairs."""
    told = told or Mapping()
    given = {role: tuple(map(survey.table.find, captions)) for role, captions in told.columns.items()}
    guess = Guess(replace(told, columns={role: own for role, own in given.items() if own}), survey, survey, given)
    _weigh(guess, layout, leaning)
    guess.mapping = with_life_settings(survey, guess.mapping)
    start, asset, downtime = map(guess.captions, ("start", "asset", "downtime"))
    if start and guess.mapping.layout is Layout.EVENTS:
        if downtime:
            _settle_downtime(guess, start, asset, downtime)
        if told.merge is Merge.NONE and "order" not in told.settled and repeats.every_row_comes_twice(survey.whole):
            guess.change(merge=Merge.IDENTICAL)
    guess.change(
        excluded=work.cancelled_orders(survey, guess.taken()) | told.excluded,
        fields=tuple(dict.fromkeys((*labels.fields_to_keep(survey, guess.mapping.columns), *told.fields))),
    )
    if guess.mapping.layout is Layout.RETURNS:
        guess.change(fields=(*start, *guess.mapping.fields))  # so that one lot can be set against another
    return guess


def weigh_mapping(survey: Survey, mapping: Mapping) -> Guess:
    """The evidence on a mapping that is already whole, such as a saved one."""
    given = {role: tuple(map(survey.table.find, mapping.captions(role))) for role in ROLE_LABELS}
    guess = Guess(replace(mapping, columns={role: own for role, own in given.items() if own}), survey, survey, given)
    _weigh(guess, mapping.layout)
    return guess


def revised(survey: Survey, before: Mapping, after: Mapping) -> Guess:
    """After one change by the user. What depended on the old choice is guessed again, and nothing else."""
    if any(after.captions(role) and not before.captions(role) for role in ("start", "age")):
        chosen = {role: after.captions(role) for role in after.settled if role in ROLE_LABELS}
        layout = after.layout if "layout" in after.settled else None
        return guess_mapping(survey, replace(after, columns=chosen, fields=()), layout)
    for roles, layout in ((LIFE_ROLES, Layout.LIVES), (("returns",), Layout.RETURNS)):
        if any(after.captions(role) and not before.captions(role) for role in roles):
            after = replace(after, layout=layout)
    if any(after.captions(role) != before.captions(role) for role in ("count", *COUNTS_BESIDE)):
        after = with_likelier_timing(survey, after)
    if after.captions("downtime") not in ((), before.captions("downtime")):
        others = {role: after.captions(role) for role in ROLE_LABELS if role not in ("end", "unit")}
        guessed = guess_mapping(survey, replace(after, columns=others), after.layout).mapping
        after = replace(guessed, fields=after.fields, excluded=after.excluded, merge=after.merge)
    return weigh_mapping(survey, after)


def failure_rows(table: SourceTable, mapping: Mapping, progress: Progress = SILENT) -> np.ndarray:
    if not mapping.captions("type"):
        return np.ones(len(table), dtype=bool)
    codes, values = distinct(ColumnReader(table, mapping, progress).names("type"))
    verdicts = classify(values, mapping)
    return np.array([verdicts[value].meaning == "failure" for value in values])[codes]


def _weigh(guess: Guess, layout: Layout | None, leaning: Layout | None = None) -> None:
    survey, is_open = guess.survey, guess.given.keys().isdisjoint({"start", "age"})
    is_whole = len(guess.given) == len(ROLE_LABELS)
    lives, layout = ({}, layout) if is_whole else life_roles(survey, guess.given, layout, LEAST["start"])
    is_open &= lives.keys().isdisjoint((*LIFE_ROLES, "start")) and not (lives.get("since") and lives.get("type"))
    across = ages.failure_times_across(survey) if is_open and layout in (None, Layout.WIDE, Layout.GAPS) else ()
    for role, captions in () if across else lives.items():
        guess.given[role] = guess.fill(role, captions)
    if layout is Layout.RETURNS:
        guess.change(layout=layout)
        return
    if across:
        guess.fill("start" if survey[across[0]].kinds.written_dates else "age", across)
    prefers_age = layout in (Layout.LIVES, Layout.GAPS) and any(
        ages.age_candidates(survey, guess.taken(), role) for role in ("age", "gap")
    )
    if not across and not guess.captions("age") and (guess.captions("start") or not prefers_age):
        guess.choose("start", times.start_candidates(survey, guess.taken("start")))
    if guess.captions("start") and not across and layout is not Layout.WIDE:
        guess.change(layout=layout or Layout.EVENTS)
        _weigh_dated_log(guess)
    else:
        _weigh_log_of_ages(guess, layout, across, leaning)


def _weigh_dated_log(guess: Guess) -> None:
    survey = guess.survey
    start = guess.fill("start", times.with_spare_date(survey, guess.captions("start"), guess.candidates["start"]))
    taken = guess.taken("type") - set(guess.captions("mode"))
    is_lives = guess.mapping.layout is Layout.LIVES
    guess.choose(
        "type", ages.status_candidates(survey, taken) if is_lives else work.type_candidates(survey, taken, start)
    )
    counted = failure_rows(survey.whole, guess.mapping, survey.progress)
    if survey[start[0]].filled < 1:
        counted &= survey.whole.columns[start[0]] != ""
    if counted.sum() >= 5 and not counted.all():
        guess.failures = Survey(survey.whole, survey.progress, np.flatnonzero(counted))
    failures = guess.failures
    if asset := guess.choose("asset", assets.asset_candidates(failures, guess.taken("asset"), start)):
        asset = guess.fill("asset", assets.completed(failures, asset, guess.taken()))
    for role in ("since", "until"):
        guess.choose(role, property_candidates(survey, guess.taken(role), role, start, asset))
    ends = times.end_candidates(failures, start, guess.taken("end"))
    guess.choose("count", property_candidates(survey, guess.taken("count"), "count", start, asset))
    taken = guess.taken("downtime") - set(guess.captions("mode")) - set(guess.captions("unit"))
    durations = amounts.downtime_candidates(
        failures, taken | {end.captions[-1] for end in ends if end.points >= 3}, start, asset, ends
    )
    downtime = guess.choose("downtime", durations)
    _choose_end(guess, [end for end in ends if set(end.captions).isdisjoint(downtime)], start, asset, downtime)
    _weigh_the_rest(guess, start, asset)


def _choose_end(guess: Guess, ends: list[Candidate], start: Captions, asset: Captions, downtime: Captions) -> None:
    """Beside a column of downtime an end only fills its gaps, so it has to measure the same thing."""
    failures = guess.failures
    if guess.mapping.layout is Layout.LIVES:
        guess.choose("end", [replace(end, flaw="") for end in ends])
    elif downtime and (amounts.total_of(failures, downtime) > 0).any():
        guess.candidates["end"] = ends
        matching = amounts.matching_end(failures, downtime, start, ends)
        named = [
            end
            for end in ends
            if end.points >= 4 and not failures[end.captions[0]].terms.isdisjoint({"failure", "stop"})
        ]
        guess.fill("end", matching.captions if matching else named[0].captions if named else ())
    else:
        flaw = "it adds up to more than the calendar holds"
        hours = [failures.elapsed_hours(start, end.captions) for end in ends]
        too_much = [amounts.exceeds_calendar(failures, own, start, asset) for own in hours]
        guess.choose("end", [replace(end, flaw=flaw) if own else end for end, own in zip(ends, too_much, strict=True)])


def _weigh_log_of_ages(guess: Guess, layout: Layout | None, across: Captions, leaning: Layout | None) -> None:
    survey, is_gaps = guess.survey, bool(across) and caption_evidence("gap", across[0]) > 2
    if not across and not guess.captions("start"):
        found, gaps = (ages.age_candidates(survey, guess.taken("age"), role) for role in ("age", "gap"))
        use_gaps = bool(gaps) and (not found or found[0].points < 2.5 or layout is Layout.GAPS)
        age = guess.choose("age", gaps if use_gaps else found)
        is_gaps = any(age == gap.captions for gap in gaps) and not any(map(guess.captions, LIFE_ROLES))
    for role in ("until", "since"):
        if guess.captions("start"):
            dated = [c for c in survey.columns(guess.taken(role)) if c.kinds.written_dates]
            guess.choose(role, [Candidate((c.caption,), caption_evidence(role, c.caption)) for c in dated])
        else:
            guess.choose(role, ages.age_candidates(survey, guess.taken(role), role))
    guess.choose("type", ages.status_candidates(survey, guess.taken("type")))
    if not across:
        guess.choose("count", property_candidates(survey, guess.taken("count"), "count", (), ()))
    candidates = assets.asset_candidates(survey, guess.taken("asset"), ())
    asset = guess.choose("asset", [replace(each, points=each.points + bool(across)) for each in candidates])
    durations = amounts.downtime_candidates(survey, guess.taken("downtime"), (), asset, [])
    guess.choose("downtime", [each for each in durations if each.points >= 3.8])
    _weigh_the_rest(guess, (), asset)
    guessed = Layout.GAPS if is_gaps else Layout.WIDE if across else Layout.EVENTS
    if guessed is Layout.EVENTS and len(guess.captions("age")) == 1:
        is_open = "last_row" not in guess.mapping.settled and len(guess.given) < len(ROLE_LABELS)
        if is_open and layout in (None, Layout.EVENTS) and last_rows_cost_nothing(survey, guess.mapping):
            guess.change(last_row_ends=True)
        guessed, may_lean = (layout, False) if layout else lives_or_repairs(survey, guess.mapping)
        guessed = leaning if leaning and may_lean and not asset else guessed
    guess.change(layout=layout or guessed)


def _weigh_the_rest(guess: Guess, start: Captions, asset: Captions) -> None:
    survey, failures, downtime = guess.survey, guess.failures, guess.captions("downtime")
    guess.fill("unit", amounts.unit_column(failures, downtime, guess.taken("unit")))
    guess.choose("cost", amounts.cost_candidates(failures, guess.taken("cost")))
    guess.choose("order", labels.order_candidates(failures, guess.taken("order")))
    modes = labels.mode_candidates(
        failures, survey, guess.taken("mode"), asset, guess.captions("type") if start else ()
    )
    guess.choose("mode", [Candidate(downtime, 6.0), *modes] if len(downtime) > 1 else modes)
    guess.choose("description", labels.description_candidates(survey, guess.taken("description")))
    for role in ("hours_per_week", "socket", "group"):
        guess.choose(role, property_candidates(survey, guess.taken(role), role, start, asset))


def _settle_downtime(guess: Guess, start: Captions, asset: Captions, downtime: Captions) -> None:
    failures, ends = guess.failures, guess.candidates["end"]
    if not guess.mapping.downtime_unit and not amounts.stated_unit(failures, downtime, start, ends, set()):
        unit = amounts.likely_unit(failures, downtime, start, asset)
        guess.change(downtime_unit=unit if HOURS_PER_UNIT[unit] != 1 else "")
    idle = repeats.share_without(failures, downtime)
    by_cause = len(downtime) > 1 and guess.captions("mode") == downtime
    is_register = not guess.captions("type") and not guess.captions("order") and idle > 0.3
    if (
        "idle" not in guess.mapping.settled
        and idle
        and (by_cause or (is_register and repeats.has_a_row_whatever_happened(failures, start, asset)))
    ):
        guess.change(needs_downtime=True)
