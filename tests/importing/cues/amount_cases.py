"""For each cue of the downtime and the cost: a log that is misread without it."""

from tests.importing.cues.tables import (
    COSTS,
    COUNTER,
    DATES,
    ENDS,
    HOURS,
    LOG,
    MINUTES,
    Case,
    clock,
    cycle,
    drawn,
    log_of,
    partly,
)

MAN_MINUTES = [minutes * crew for minutes, crew in zip(MINUTES, cycle(1, 2, 3), strict=True)]

DOWNTIME = {
    "is_yes_or_no": Case(LOG | {"Downtime": drawn(0, 1)}, downtime=""),
    "holds_times_of_day": Case(LOG | {"Outage time": clock(DATES)}, downtime=""),
    "holds_serial_numbers": Case(LOG | {"Outage": [20481 + 37 * row for row in COUNTER]}, downtime=""),
    "is_often_negative": Case(LOG | {"Delay (min)": [minutes - 90 for minutes in MINUTES]}, downtime=""),
    "holds_money": Case(LOG | {"Downtime": [f"${minutes}" for minutes in MINUTES]}, downtime="", cost="Downtime"),
    "header_speaks_of_downtime": Case(LOG | {"Downtime": HOURS}, downtime="Downtime"),
    "header_names_a_time_unit": Case(LOG | {"Length (h)": HOURS}, downtime="Length (h)"),
    "cells_name_a_time_unit": Case(LOG | {"Elapsed": [f"{minutes} min" for minutes in MINUTES]}, downtime="Elapsed"),
    "adds_up_waiting_and_repair": Case(
        LOG
        | {
            "Waiting (min)": MINUTES[::-1],
            "Repair (min)": MINUTES,
            "Total (min)": [wait + repair for wait, repair in zip(MINUTES[::-1], MINUTES, strict=True)],
        },
        downtime="Total (min)",
    ),
    "equals_end_minus_start": Case(LOG | {"Finish": ENDS, "Kesto": MINUTES}, downtime="Kesto"),
    "has_a_fixed_price": Case(LOG | {"Hours": HOURS, "Labour cost": [55 * hours for hours in HOURS]}, downtime=""),
    "header_names_other_lost_time": Case(LOG | {"Setup time (min)": MINUTES}, downtime=""),
    "is_one_constant_value": Case(log_of(60) | {"Duration": cycle(8, rows=60)}, downtime=""),
    "blank_share": Case(
        LOG | {"Downtime (h)": partly(HOURS[::-1], 0.3), "Stoppage (min)": MINUTES}, downtime="Stoppage (min)"
    ),
    "has_nothing_above_zero": Case(
        LOG | {"Downtime (h)": cycle(0), "Duration (min)": MINUTES}, downtime="Duration (min)"
    ),
    "is_another_duration_times_the_crew": Case(
        LOG | {"Repair time": MAN_MINUTES, "Time (min)": MINUTES}, downtime="Time (min)"
    ),
}

COST = {
    "header_speaks_of_a_cost": Case(LOG | {"Cost": COSTS}, cost="Cost"),
    "shows_a_currency": Case(LOG | {"Hinta (€)": COSTS}, cost="Hinta (€)"),
    "blank_share": Case(LOG | {"Actual cost": partly(COSTS, 0.2), "Repair cost": COSTS}, cost="Repair cost"),
    "has_nothing_above_zero": Case(LOG | {"Total cost": cycle(0), "Repair cost": COSTS}, cost="Repair cost"),
}
