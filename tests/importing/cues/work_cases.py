"""For each cue of the work type and the failure mode: a log that is misread without it."""

from datetime import datetime

from tests.importing.cues.tables import (
    COUNTER,
    DATES,
    FAULTS,
    JARGON,
    LOG,
    NAMES,
    SENTENCES,
    TAGS,
    TICKETS,
    Case,
    cycle,
    drawn,
    log_of,
    partly,
    per_tag,
)

REASONS = cycle("Belt torn", "Changeover", "Motor trip", "Lunch break")
CLASSES = cycle("Corrective", "Preventive", "Emergency", "Inspection", "Predictive")
PLACES = [f"{name}/{part}" for name in NAMES for part in JARGON][:45]
DETAILED_REASONS = [f"Jam:{PLACES[row % 45]}" if row % 2 else "Changeover" for row in range(300)]

TYPE = {
    "header_asks_plainly": Case(LOG | {"Breakdown": cycle("X", "", "")}, type="Breakdown"),
    "header_asks_vaguely": Case(LOG | {"Repair": cycle("Yes", "No", "No")}, asks="type"),
    "mixes_failures_and_other_work": Case(
        LOG | {"Reason": cycle("Belt torn", "Changeover", *JARGON[:3])}, type="Reason"
    ),
    "understood_share": Case(LOG | {"Syy": REASONS}, type="Syy"),
    "names_classes_of_work": Case(LOG | {"Reason": REASONS, "Laji": CLASSES}, type="Laji"),
    "has_enough_other_work": Case(LOG | {"Syy": cycle("Belt torn", "Changeover", *JARGON[:2])}, type="Syy"),
    "other_work_among_unfamiliar_values": Case(
        LOG | {"Stop type": cycle("Changeover", "Lunch break", *JARGON[:3])}, type="Stop type"
    ),
    "untyped_share": Case(
        LOG | {"Order type": partly(cycle("ZA", "ZB"), 0.2), "Job type": drawn("M1", "M2")}, type="Job type"
    ),
    "is_a_few_plain_classes": Case(
        LOG | {"Order type": drawn("ZA", "ZB"), "Laji": cycle("Breakdown", "Changeover")}, type="Laji"
    ),
    "describes_the_job": Case(
        LOG | {"Notes": cycle("Belt torn", "Sensor cleaned", "Seal leaking", "Motor inspected")}, type=""
    ),
    "is_the_status_of_the_job": Case(LOG | {"Status": cycle(*["Ready"] * 12, "Under repair")}, type=""),
    "is_a_long_list_with_other_work": Case(
        log_of(300) | {"Cause": DETAILED_REASONS, "Reason": cycle("Changeover", "Jam", rows=300)}, type="Reason"
    ),
    "is_a_long_list_without_other_work": Case(log_of(300) | {"Job type": cycle(*PLACES, rows=300)}, type=""),
    "holds_sentences": Case(
        LOG | {"Huomio": cycle("The belt came off near the second oven", "It stood while we were waiting for parts")},
        type="",
    ),
    "holds_bare_numbers": Case(LOG | {"Job": drawn(4711, 4712, 4730, 4755)}, does_not_ask="type"),
    "has_a_code_that_looks_planned": Case(
        {
            "Date": DATES + [datetime(2024, 7, 1)] * 12,
            "Machine": TAGS + TAGS[:12],
            "Category": cycle("Z2") + ["Z1"] * 12,
        },
        type="Category",
    ),
    "has_codes_under_a_type_header": Case(LOG | {"Type": drawn("Z1", "Z2")}, type="Type"),
    "header_speaks_of_a_work_type": Case(LOG | {"Order type": drawn("ZA", "ZB")}, type="Order type"),
    "header_names_faults": Case(LOG | {"Failure type": drawn("F1", "F2", "F3")}, does_not_ask="type"),
}

MODE = {
    "is_free_text": Case(LOG | {"Problem": SENTENCES}, mode="", description="Problem"),
    "is_yes_or_no": Case(LOG | {"Damage": drawn("Yes", "No")}, mode=""),
    "counts_the_rows": Case(LOG | {"Problem": COUNTER}, mode=""),
    "header_speaks_of_a_mode": Case(LOG | {"Cause": drawn(*JARGON)}, mode="Cause"),
    "lists_status_messages": Case(LOG | {"Status": FAULTS}, mode="Status", does_not_ask="mode"),
    "has_two_values_that_are_no_faults": Case(LOG | {"Fault side": drawn("Left", "Right")}, mode=""),
    "words_beyond_a_short_name": Case(
        LOG | {"Fault": drawn(*(f"{text} after the night" for text in SENTENCES[:6])), "Problem": drawn(*JARGON)},
        mode="Problem",
    ),
    "values_name_faults": Case(LOG | {"Category": FAULTS}, mode="Category"),
    "values_are_grades": Case(LOG | {"Incident class": drawn("Minor", "Major", "Critical")}, mode=""),
    "share_without_a_mode": Case(
        LOG | {"Cause": partly(drawn(*NAMES[:4]), 0.3), "Problem": drawn(*JARGON)}, mode="Problem"
    ),
    "never_repeats": Case(LOG | {"Incident": TICKETS}, mode=""),
    "holds_bare_numbers": Case(LOG | {"Fault": drawn(11, 25, 37, 42), "Problem": drawn(*JARGON)}, mode="Problem"),
    "has_one_value": Case(LOG | {"Incident class": cycle("Internal")}, mode=""),
    "counts_faults": Case(LOG | {"Total defects": drawn(2, 3, 5, 8, 13)}, mode=""),
    "has_several_repeating_values": Case(
        LOG | {"Cause": drawn("Man", "Method", "Unknown"), "Component": drawn(*JARGON)}, mode="Component"
    ),
    "is_filled_only_for_failures": Case(
        LOG | {"Work type": cycle("Corrective", "Preventive"), "Class": cycle("Creel", "", "Flyer", "", "Doffer", "")},
        mode="Class",
    ),
    "describes_the_job": Case(
        LOG | {"Description": drawn("Belt torn", "Motor tripped", "Seal leaks")}, mode="", description="Description"
    ),
    "has_no_header_among_named_columns": Case(LOG | {"": FAULTS, "Cost": drawn(120, 45, 300)}, mode=""),
    "is_a_work_type_that_names_no_faults": Case(
        LOG | {"Reason": cycle("Breakdown", "Emergency", "PM")}, type="Reason", mode=""
    ),
    "is_a_work_type_that_names_faults": Case(
        LOG | {"Reason": cycle("Mechanical", "Electrical", "Hydraulic", "Pneumatic", "Changeover"), "Damage": FAULTS},
        type="Reason",
        mode="Damage",
    ),
    "follows_from_the_asset": Case(LOG | {"Category": per_tag("Pump", "Fan", "Conveyor")}, mode=""),
}
