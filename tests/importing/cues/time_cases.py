"""For each cue of the start, its time of day and the end: a log that is misread without it."""

from datetime import datetime

from tests.importing.cues.tables import DATES, ENDS, ROWS, TAGS, Case, clock, cycle, days, later, partly

NEXT_YEAR = later(DATES, days=(datetime.now() - DATES[0]).days + 30)

START = {
    "header_speaks_of_a_start": Case({"Planned date": later(DATES, days=-2), "Reported": DATES}, start="Reported"),
    "missing_share": Case({"Start date": partly(DATES, 0.6), "Reported": DATES}, start="Reported"),
    "is_mostly_missing": Case(
        {"Malfunction start": partly(DATES, 0.2), "Order closed date": later(DATES, days=1), "Machine": TAGS},
        start="Order closed date",
    ),
    "header_names_the_failure": Case(
        {"Order date": later(DATES, days=-9), "Incident date": DATES}, start="Incident date"
    ),
    "has_few_different_days": Case({"Date": cycle(datetime(2025, 3, 1, 7, 30)), "Reported": DATES}, start="Reported"),
    "share_in_the_future": Case({"Start date": NEXT_YEAR, "Reported": DATES}, start="Reported"),
    "comes_before_the_other_dates": Case({"Korjattu": ENDS, "Rikkoutui": DATES}, start="Rikkoutui"),
    "has_a_time_of_day": Case({"Date": days(DATES), "Timestamp": DATES}, start="Timestamp"),
}

TIME_OF_DAY = {
    "is_named_like_another_date": Case(
        {"Failure date": days(DATES), "Visit time": clock(ENDS), "Visit date": days(later(DATES, days=2))},
        start="Failure date",
    ),
    "follows_the_date": Case({"Start": DATES, "End date": days(ENDS), "Kello": clock(ENDS)}, end="End date + Kello"),
    "likeness_to_the_date": Case(
        {"Failure date": days(DATES), "Machine": TAGS, "Visit time": clock(ENDS), "Failure time": clock(DATES)},
        start="Failure date + Failure time",
    ),
    "follows_another_date": Case(
        {"Date": days(DATES), "Machine": TAGS, "Closed": days(later(DATES, days=3)), "Time": clock(ENDS)}, start="Date"
    ),
    "header_names_a_time": Case({"Date": days(DATES), "Machine": TAGS, "Time": clock(DATES)}, start="Date + Time"),
    "is_the_earliest_time": Case(
        {"Päivä": days(DATES), "Kone": TAGS, "Loppu": clock(ENDS), "Alku": clock(DATES)}, start="Päivä + Alku"
    ),
    "terms_of_another_moment": Case({"Date": days(DATES), "End time": clock(ENDS), "Machine": TAGS}, start="Date"),
    "header_names_the_same_edge": Case(
        {"Date": days(DATES), "Machine": TAGS, "Time": clock(ENDS), "Start time": clock(DATES)},
        start="Date + Start time",
    ),
}

END = {
    "often_comes_before_the_start": Case(
        {"Failure date": DATES, "Finish": [*later(DATES, days=-2)[: ROWS // 2], *ENDS[ROWS // 2 :]]}, end=""
    ),
    "is_one_time_of_day": Case({"Start": DATES, "Shift end": cycle("18:00")}, end=""),
    "is_a_time_long_after_the_start": Case({"Start": DATES, "Batch end": clock(later(DATES, hours=-2))}, end=""),
    "header_speaks_of_an_end": Case({"Start": DATES, "Restored": ENDS}, end="Restored"),
    "follows_within_a_day": Case({"Start": DATES, "Repair done": ENDS}, end="Repair done"),
    "closes_the_paperwork": Case({"Start": DATES, "Closed": later(ENDS, hours=9)}, end=""),
}
