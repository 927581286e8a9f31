"""Ranks the columns that could say when each failure happened."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, partial

import numpy as np

from engine.arrays import Floats
from engine.importing.guessing.cues import ColumnFacts, Cue, Cues, score
from engine.importing.guessing.headers import DATE_PARTS, HeaderMeaning, header_evidence
from engine.importing.guessing.roles.clock_times import with_time_of_day
from engine.importing.guessing.survey import (
    MOST,
    NEARLY_ALL,
    Candidate,
    ColumnProfile,
    Headers,
    Survey,
    best_first,
    has_fractions,
    without_nan,
)
from engine.importing.mapping import Role
from engine.log.clock import to_days
from engine.text.normalizing import normalize_words, plain_letters
from engine.text.word_lists import month_numbers, word_set

ONLY_THE_MONTH = "it gives only the month"

_ANY_DATE_POINTS = 2.0  # before the cues: a column of dates is nearly a fair guess as it is
_INSTALLATION_DATE_POINTS = -1.0  # too few to be taken
_FAIR_POINTS = 3.0
_NAMED_PARTS_POINTS = 6.0  # for three columns whose headers say year, month and day
_UNNAMED_PARTS_POINTS = 3.0
_MONTHS_POINTS = -0.4  # just enough to be taken, where no column gives the day

# Compared with the best column of dates in the table:
_SPARSE_SHARE = 0.3  # of its rows
_FEW_DAYS_SHARE = 0.2  # of its different days

_RELATED_DAYS = 60  # two dates of a row belong to one event if they are usually closer than this
_MOST_SPARE_HEADERS = 2  # a date and its time of day

_SERIAL_DATE_HEADER_POINTS = 4  # from here, a header makes bare numbers dates
_SERIAL_OF_1990 = 32874  # Excel's number for that year's first day; smaller numbers are likelier ages
_LARGEST_SERIAL = 1e5  # larger numbers are Unix times, which may well be round

_YEARS = (1950, 2100)
_SHORT_YEARS = (0, 99)
_MONTHS = (1, 12)
_DAYS = (1, 31)
_FARTHEST_PART = 2  # columns from the year


def start_candidates(survey: Survey, taken: set[str]) -> list[Candidate]:
    """Return the candidates for the date of the failure, best first. Each includes its time of day."""
    dates: list[StartFacts] = []
    for column in survey.columns(taken):
        if holds_dates(column, Role.START):
            headers = with_time_of_day(survey, (column.header,), Role.START, taken)
            dates.append(StartFacts(column, survey, headers, dates))
    candidates = [Candidate(date.headers, _points(date), _objection(date)) for date in dates if date.readable_rows]
    if all(candidate.points < _FAIR_POINTS for candidate in candidates) and (parts := _date_parts(survey, taken)):
        are_named = all(map(header_evidence, DATE_PARTS, parts))
        points = _NAMED_PARTS_POINTS if are_named else _UNNAMED_PARTS_POINTS
        candidates.append(Candidate(with_time_of_day(survey, parts, Role.START, taken), points))
    months = [headers for headers in _months(survey, taken) if len(headers) == 1 or not candidates]
    candidates += [Candidate(headers, _MONTHS_POINTS, ONLY_THE_MONTH) for headers in months]
    return best_first(candidates)


def with_spare_date(survey: Survey, start: Headers, candidates: list[Candidate]) -> Headers:
    """Return the start, followed by a second date if that fills rows in which the first is blank."""
    is_blank = survey.whole_table.columns[start[0]] == ""
    if not is_blank.any() or survey[start[0]].kinds.dates <= MOST:
        return start
    for spare in candidates:
        is_another_date = set(start).isdisjoint(spare.headers) and len(spare.headers) <= _MOST_SPARE_HEADERS
        if is_another_date and spare.points >= _FAIR_POINTS:
            spare_cells = survey.whole_table.columns[spare.headers[0]]
            if (spare_cells[is_blank] != "").any():
                return (*start, *spare.headers)
    return start


def holds_dates(column: ColumnProfile, role: Role) -> bool:
    """Return whether the column holds dates. Bare numbers are Excel's serial dates only if the header says so."""
    if column.kinds.written_dates:
        return True
    names_a_date = "date" in column.terms and "number" not in column.terms
    names_the_role = header_evidence(role, column.header) >= _SERIAL_DATE_HEADER_POINTS
    if not (names_a_date or names_the_role) or column.kinds.dates <= MOST:
        return False
    is_round = (column.numbers % 100 == 0) & (column.numbers < _LARGEST_SERIAL)  # as ages are, and days are not
    return bool(np.nanmedian(column.numbers) > _SERIAL_OF_1990 and np.mean(is_round) < MOST)


@dataclass(eq=False)
class StartFacts(ColumnFacts):
    """What the cues for the date of the failure look at."""

    headers: Headers  # of the date and its time of day
    dates: list["StartFacts"]  # all columns of dates, this one included

    @property
    def days(self) -> Floats:
        """Return each row's date in days, without a time of day from another column."""
        return self.survey.moments((self.column.header,))

    @cached_property
    def readable_rows(self) -> int:
        """Return the number of rows whose date can be read."""
        return len(without_nan(self.days))

    @cached_property
    def readable_share(self) -> float:
        """Return the readable rows as a share of those of the fullest column of dates."""
        return self.readable_rows / max(date.readable_rows for date in self.dates)

    @cached_property
    def distinct_days(self) -> int:
        """Return the number of different days."""
        return len(np.unique(np.floor(without_nan(self.days))))


def header_speaks_of_a_start(facts: StartFacts) -> float:
    """Return the header's points. 'Failure date' is better than 'Created', and that is better than 'Closed'."""
    return header_evidence(Role.START, facts.column.header)


def missing_share(facts: StartFacts) -> float:
    """Return the share of dates that are missing, compared with the fullest column. A row without a date is lost."""
    return 1 - facts.readable_share


def is_mostly_missing(facts: StartFacts) -> bool:
    """Return whether another column dates over three times as many rows. Even the best header cannot make up for it."""
    return facts.readable_share < _SPARSE_SHARE


def header_names_the_failure(facts: StartFacts) -> bool:
    """Return whether the header speaks of the failure itself. The report and the repair come later."""
    return facts.column.has_term("failure", "stop") and not facts.column.has_term("end", "created")


def has_few_different_days(facts: StartFacts) -> bool:
    """Return whether another column has far more different days. This one then dates the asset, or the export."""
    return facts.distinct_days < _FEW_DAYS_SHARE * max(date.distinct_days for date in facts.dates)


def share_in_the_future(facts: StartFacts) -> float:
    """Return the share of dates after tomorrow. Those are plans, and not failures."""
    return float(np.mean(facts.days > to_days(datetime.now()) + 1))


def comes_before_the_other_dates(facts: StartFacts) -> float:
    """Return 1 if this is always the first date of its row, down to -1 for the last. The failure comes first."""
    moments = facts.survey.moments(facts.headers)
    leads = [_lead(moments, facts.survey.moments(other.headers)) for other in facts.dates if other is not facts]
    related = [lead for lead in leads if lead is not None]
    return float(np.mean(related)) if related else 0


def has_a_time_of_day(facts: StartFacts) -> bool:
    """Return whether the time of day is given too. Of two equal dates, the more exact one is better."""
    return has_fractions(facts.days) or len(facts.headers) > 1


START_CUES: Cues[StartFacts] = (
    Cue(header_speaks_of_a_start, +1.0),
    Cue(missing_share, -2.0),
    Cue(is_mostly_missing, -4.0),
    Cue(header_names_the_failure, +0.9),
    Cue(has_few_different_days, -1.5),
    Cue(share_in_the_future, -3.0),
    Cue(comes_before_the_other_dates, +0.6),
)
START_TIE_CUES: Cues[StartFacts] = (Cue(has_a_time_of_day, +0.2),)


def _points(date: StartFacts) -> float:
    points = score(START_CUES, date, _ANY_DATE_POINTS)
    if "installed" in date.column.terms:
        points = min(points, _INSTALLATION_DATE_POINTS)  # the day on which an asset was bought never dates a failure
    elif date.readable_share > MOST:
        points = max(points, 0)  # an end or a planned date will do where there is no other
    return score(START_TIE_CUES, date, points)


def _objection(date: StartFacts) -> str:
    if date.readable_rows < MOST * _used_row_count(date.survey):
        return "most of its rows have no date that can be read"
    return ""


def _used_row_count(survey: Survey) -> int:
    """Return the number of rows with at least half the cells of a full row. The others are the rest of a template."""
    filled_cells = np.sum([column.codes >= 0 for column in survey.columns()], axis=0)
    cells_of_a_full_row = np.quantile(filled_cells, NEARLY_ALL)
    return int(np.count_nonzero(filled_cells >= MOST * cells_of_a_full_row))


def _lead(days: Floats, other_days: Floats) -> float | None:
    """Return 1 if `days` always come first, down to -1 if never. Return None if the two dates are not related."""
    if has_fractions(days) != has_fractions(other_days):
        days = np.floor(days)
        other_days = np.floor(other_days)
    gaps = without_nan(other_days - days)
    if not gaps.any() or np.median(np.abs(gaps)) >= _RELATED_DAYS:
        return None
    return float(np.sign(gaps[gaps != 0]).mean())


def _months(survey: Survey, taken: set[str]) -> list[Headers]:
    """Return the columns that give a month and a year with no day, in one cell or in two.

    The headers must say so, because 2011-04 may just as well be a tag.
    """
    columns = [column for column in survey.columns(taken) if column.filled_rows]
    named_months = [column for column in columns if header_evidence(HeaderMeaning.MONTH, column.header) > 0]
    named_years = [column for column in columns if header_evidence(HeaderMeaning.YEAR, column.header) > 0]
    in_one_cell: list[Headers] = [
        (column.header,)
        for column in columns
        if column.kinds.months > MOST and (column in named_months or header_evidence(Role.START, column.header) > 0)
    ]
    years = [column.header for column in named_years if _holds_years(column)]
    months = [column.header for column in named_months if column.share_where(_is_month) > NEARLY_ALL]
    return [*in_one_cell, (years[0], months[0])] if years and months else in_one_cell


def _date_parts(survey: Survey, taken: set[str]) -> Headers:
    """Return the headers of a year, a month and a day in three columns, or nothing."""
    columns = [column for column in survey.columns(taken) if column.filled_rows]
    years = [column for column in columns if _holds_years(column)]
    months = [column for column in columns if column.share_where(_is_month) > NEARLY_ALL]
    days = [column for column in columns if _holds_whole_numbers(column, *_DAYS)]
    return _parts_by_header(years, months, days) or _parts_by_position(survey, years, months, days)


def _parts_by_header(years: list[ColumnProfile], months: list[ColumnProfile], days: list[ColumnProfile]) -> Headers:
    """Return the year, month and day if their headers name all three."""
    parts = []
    for part, columns in zip(DATE_PARTS, (years, months, days), strict=True):
        best = max(columns, key=lambda column: header_evidence(part, column.header), default=None)
        if best is None or header_evidence(part, best.header) <= 0 or best.header in parts:
            return ()
        parts.append(best.header)
    return tuple(parts)


def _parts_by_position(
    survey: Survey, years: list[ColumnProfile], months: list[ColumnProfile], days: list[ColumnProfile]
) -> Headers:
    """Return the first year that has a month and exactly one day close beside it."""
    varied_months = [month for month in months if len(month.values) > 1]
    sure_days = [day for day in days if day not in months]
    for year in years:
        near_months = _columns_near(survey, year, varied_months)
        near_days = _columns_near(survey, year, sure_days)
        if len(near_days) == 1 and near_months:
            month = min(near_months, key=partial(_distance, survey, near_days[0]))
            return year.header, month.header, near_days[0].header
    return ()


def _columns_near(survey: Survey, year: ColumnProfile, columns: list[ColumnProfile]) -> list[ColumnProfile]:
    return [column for column in columns if 0 < _distance(survey, year, column) <= _FARTHEST_PART]


def _distance(survey: Survey, column: ColumnProfile, other: ColumnProfile) -> int:
    return abs(survey.position[column.header] - survey.position[other.header])


def _holds_years(column: ColumnProfile) -> bool:
    if _holds_whole_numbers(column, *_YEARS):
        return True
    names_a_year = any(word in normalize_words(column.header) for word in word_set("short_year_words"))
    return names_a_year and _holds_whole_numbers(column, *_SHORT_YEARS)


def _holds_whole_numbers(column: ColumnProfile, lowest: int, highest: int) -> bool:
    if not column.holds_integers:
        return False
    in_range = (column.numbers >= lowest) & (column.numbers <= highest)
    return float(np.mean(in_range)) > NEARLY_ALL * column.filled_share


def _is_month(value: str) -> bool:
    text = plain_letters(value).rstrip(".")
    first, last = _MONTHS
    return text in month_numbers() or (text.isdecimal() and first <= int(text) <= last)
