"""Evidence for the columns that say when a stop began and when it ended."""

from datetime import datetime

import numpy as np

from engine.arrays import Floats
from engine.importing.guessing.headers import caption_evidence
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking
from engine.log.clock import to_days
from engine.text.names import plain_letters
from engine.text.words import month_numbers, words_of

_SERIAL_OF_1990 = 32874
_RELATED_DAYS = 60  # two dates of one row belong to one event if they are usually this close


def start_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    columns = [column for column in survey.columns(taken) if _holds_dates(column, "start")]
    days = {column: survey.moments((column.caption,)) for column in columns}
    readable = {column: np.count_nonzero(~np.isnan(own)) for column, own in days.items()}
    variety = {column: len(np.unique(np.floor(own[~np.isnan(own)]))) for column, own in days.items()}
    timed = {column: with_time_of_day(survey, (column.caption,), "start", taken) for column in columns}
    moments = {column: survey.moments(captions) for column, captions in timed.items()}
    candidates = []
    for column in (column for column in columns if readable[column]):
        own, share = days[column], readable[column] / max(readable.values())
        points: float = 2 + caption_evidence("start", column.caption) - 2 * (1 - share) - 4 * (share < 0.3)
        points += 0.9 * (not column.terms.isdisjoint({"failure", "stop"}) and not column.terms & {"end", "created"})
        points -= 1.5 * (variety[column] < 0.2 * max(variety.values()))  # a property of the asset, or of the export
        points -= 3 * float(np.mean(own > to_days(datetime.now()) + 1))
        leads = [_lead(moments[column], moments[other]) for other in columns if other is not column]
        points += 0.6 * float(np.mean([lead for lead in leads if lead is not None] or [0]))
        captions = timed[column]
        # An end or a planned date serves where there is no other. The day on which an asset was bought never does.
        points = min(points, -1) if "installed" in column.terms else max(points, 0) if share > 0.5 else points
        points += 0.2 * bool((own % 1 > 0).any() or len(captions) > 1)
        flaw = "most of its rows have no date that can be read" if readable[column] < 0.5 * _busy_rows(survey) else ""
        candidates.append(Candidate(captions, points, flaw))
    if max((each.points for each in candidates), default=0) < 3 and (parts := _date_parts(survey, taken)):
        captioned = all(map(caption_evidence, ("year", "month", "day"), parts))
        candidates.append(Candidate(with_time_of_day(survey, parts, "start", taken), 6 if captioned else 3))
    return ranking(candidates)


def with_spare_date(survey: Survey, start: Captions, candidates: list[Candidate]) -> Captions:
    """Adds a second date for the rows in which the first is blank."""
    blank = survey.whole.columns[start[0]] == ""
    if not blank.any() or not survey[start[0]].kinds.dates > 0.5:
        return start
    for spare in candidates:
        usable = spare.points >= 3 and set(start).isdisjoint(spare.captions) and len(spare.captions) <= 2
        if usable and (survey.whole.columns[spare.captions[0]][blank] != "").any():
            return (*start, *spare.captions)
    return start


def end_candidates(survey: Survey, start: Captions, taken: set[str]) -> list[Candidate]:
    """A flaw marks what measures how long an order stayed open, and not how long the asset stood."""
    has_clock = bool((survey.moments(start) % 1 > 0).any())
    dated = [
        with_time_of_day(survey, (column.caption,), "end", taken)
        for column in survey.columns(taken)
        if _holds_dates(column, "end")
    ]
    paired = {caption for captions in dated for caption in captions}
    clocks = [(c.caption,) for c in survey.columns(taken | paired) if has_clock and _is_time_of_day(c)]
    candidates = []
    for captions in (*dated, *clocks):
        hours = survey.elapsed_hours(start, captions)
        hours, column = hours[~np.isnan(hours)], survey[captions[0]]
        if not (hours > 0).any() or np.mean(hours < 0) > 0.2:
            continue
        typical = float(np.median(hours[hours > 0]))
        if captions in clocks and (column.commonest[0][1] > 0.5 * column.rows > 2 or typical > 14):
            continue  # midnight beside a blank date, or the time of something else
        points = caption_evidence("end", column.caption) + 2 * (typical < 24) * (0.5 + 0.5 * column.filled)
        says_stop = not column.terms.isdisjoint({"failure", "stop"})
        of_paperwork = "closed" in column.terms or "created" in survey[start[0]].terms
        is_lead_time = not says_stop and typical >= 24 and (of_paperwork or typical > 14 * 24)
        flaw = "it looks like the time that an order stayed open" if is_lead_time else ""
        candidates.append(Candidate(captions, points - 1.5 * (of_paperwork and not says_stop and not flaw), flaw))
    return ranking(candidates)


def with_time_of_day(survey: Survey, date: Captions, role: str, taken: set[str]) -> Captions:
    if len(date) == 1 and len(np.unique(np.round(np.nan_to_num(survey.moments(date)) % 1, 6))) > 1:
        return date
    own = survey[date[-1]]
    clocks = [column for column in survey.columns(taken) if _is_time_of_day(column)]
    dates = [column for column in survey.columns() if column.kinds.written_dates]
    other_edge = {"end", "closed"} if role == "start" else {"start", "created"}

    def points(column: Column) -> float:
        is_next = survey.order[column.caption] == max(survey.order[caption] for caption in date) + 1
        shared = _likeness(column, own)
        if any(_likeness(column, other) > shared + 0.5 for other in dates):
            return 0.0
        differing = len((column.terms - own.terms) & {*other_edge, "planned", "changed", "repair", "created"})
        alone = role == "start" and ("start" in column.terms or "time" in column.terms)
        opens = role == "start" and not column.terms and all(_opens(column, other) for other in clocks)
        follows_another = any(survey.order[other.caption] + 1 == survey.order[column.caption] for other in dates)
        shared -= 1.5 * (follows_another and not is_next and not shared)
        return 1.2 * is_next + shared + 1.5 * alone + opens - 3 * differing + (role in column.terms)

    best = max(clocks, key=points, default=None)
    return (*date, best.caption) if best and points(best) >= 1 else date


def _likeness(one: Column, other: Column) -> float:
    """Of their captions."""
    words = set(words_of(one.caption).split()) & set(words_of(other.caption).split())
    return len((one.terms & other.terms) - {"date", "time", "duration"}) + 0.7 * min(sum(len(w) > 2 for w in words), 2)


def _holds_dates(column: Column, role: str) -> bool:
    """Numbers are serial dates only under a caption that says so."""
    says_so = caption_evidence(role, column.caption) >= 4 or ("date" in column.terms and "number" not in column.terms)
    if column.kinds.written_dates or not says_so or column.kinds.dates <= 0.5:
        return column.kinds.written_dates
    is_round = (column.numbers % 100 == 0) & (column.numbers < 1e5)  # as ages in hours are, and days are not
    return bool(np.nanmedian(column.numbers) > _SERIAL_OF_1990 and np.mean(is_round) < 0.5)


def goes_round_the_clock(column: Column) -> bool:
    """Times of day spread over the day, while most durations are short."""
    may_be_dotted = "time" in column.terms and column.kinds.numbers > 0.9  # 20.45
    hours = column.numbers[column.numbers > 0] if column.kinds.clock_times > 0.5 or may_be_dotted else np.empty(0)
    if may_be_dotted and not 0 < np.max(hours % 1, initial=0) < 0.595:
        return False
    return len(hours) >= 20 and bool(np.quantile(hours, 0.2) > 3 and np.median(hours) > 8 and hours.max() <= 30)


def _is_time_of_day(column: Column) -> bool:
    if column.kinds.clock_times <= 0.5 or goes_round_the_clock(column):
        return column.kinds.clock_times > 0.5
    edge = not column.terms.isdisjoint({"start", "end"})
    named_a_duration = not column.terms.isdisjoint({"stop", "repair", "total", "wait", "planned"}) or (
        "duration" in column.terms and "time" not in column.terms
    )
    hours = column.numbers[column.numbers > 0]
    mostly_short = len(hours) >= 20 and np.quantile(hours, 0.75) < 4
    return edge or not (named_a_duration or mostly_short)


def _opens(column: Column, other: Column) -> bool:
    """Whether the other time of day usually comes shortly after this one."""
    gaps = (other.numbers - column.numbers) % 24
    return other is column or bool(np.mean(gaps < 12) > np.mean(gaps > 12))


def _lead(days: Floats, other: Floats) -> float | None:
    """From 1 if these always come first to -1, or None if the two dates have nothing to do with each other."""
    if (days % 1 > 0).any() != (other % 1 > 0).any():
        days, other = np.floor(days), np.floor(other)
    gaps = (other - days)[~np.isnan(other + days)]
    if not gaps.any() or np.median(np.abs(gaps)) >= _RELATED_DAYS:
        return None
    return float(np.sign(gaps[gaps != 0]).mean())


def _busy_rows(survey: Survey) -> int:
    """The rows that are not the empty rest of a template."""
    cells = np.sum([column.codes >= 0 for column in survey.columns()], axis=0)
    return int(np.count_nonzero(cells >= 0.5 * np.quantile(cells, 0.9)))


def _date_parts(survey: Survey, taken: set[str]) -> Captions:
    def within(column: Column, least: int, most: int) -> bool:
        return (
            column.is_whole
            and float(np.mean((column.numbers >= least) & (column.numbers <= most))) > 0.9 * column.filled
        )

    def is_month(column: Column) -> bool:
        values = (plain_letters(value).rstrip(".") for value, _ in column.commonest)
        return column.share(own in month_numbers() or (own.isdecimal() and 1 <= int(own) <= 12) for own in values) > 0.9

    columns = [column for column in survey.columns(taken) if column.rows]
    suited = {
        "year": [c for c in columns if within(c, 1950, 2100) or (within(c, 0, 99) and "year" in words_of(c.caption))],
        "month": list(filter(is_month, columns)),
        "day": [column for column in columns if within(column, 1, 31)],
    }
    named = [max(own, key=lambda c: caption_evidence(part, c.caption), default=None) for part, own in suited.items()]
    parts = tuple(column.caption for column in named if column)
    if len(set(parts)) == 3 and min(map(caption_evidence, suited, parts)) > 0:
        return parts
    for year in suited["year"]:
        near = [c for c in columns if 0 < abs(survey.order[c.caption] - survey.order[year.caption]) <= 2]
        months = [c for c in near if c in suited["month"] and len(c.values) > 1]
        days = [c for c in near if c in suited["day"] and c not in suited["month"]]
        if len(days) == 1 and months:
            month = min(months, key=lambda c: abs(survey.order[c.caption] - survey.order[days[0].caption]))
            return year.caption, month.caption, days[0].caption
    return ()
