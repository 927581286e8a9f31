"""For each cue of the description, the order number and the fields: a log that is misread without it."""

from tests.importing.cues.tables import (
    COSTS,
    DATES,
    JARGON,
    LOG,
    MINUTES,
    NAMES,
    SENTENCES,
    TICKETS,
    Case,
    cycle,
    drawn,
    partly,
)

DESCRIPTION = {
    "header_speaks_of_a_description": Case(LOG | {"Notes": drawn("as before", "see Anna")}, description="Notes"),
    "is_free_text": Case(LOG | {"Kuvaus": SENTENCES}, description="Kuvaus"),
    "words_per_value": Case(
        LOG | {"Comment": drawn("seen", "signed", "filed"), "Notes": drawn(*SENTENCES[:3])}, description="Notes"
    ),
    "distinct_share": Case(LOG | {"Comment": drawn("seen", "signed"), "Notes": drawn(*NAMES)}, description="Notes"),
    "blank_share": Case(LOG | {"Remarks": partly(SENTENCES, 0.3), "Notes": SENTENCES[::-1]}, description="Notes"),
}

ORDER = {
    "is_mostly_blank": Case(LOG | {"Follow-up order no": partly(TICKETS, 0.4)}, order=""),
    "holds_phrases": Case(LOG | {"Work order": SENTENCES}, order=""),
    "has_few_values": Case(LOG | {"Work order": drawn(*TICKETS[:3])}, order=""),
    "header_speaks_of_an_order": Case(LOG | {"Ticket no": TICKETS}, order="Ticket no"),
    "blank_share": Case(LOG | {"Notification": partly(TICKETS, 0.6), "Order": TICKETS[::-1]}, order="Order"),
}

# As many columns as there is room for fields. Of equal ones, the first in the alphabet are kept.
FULL_LOG = LOG | {f"Custom {number}": drawn(f"v{number}", f"w{number}") for number in range(11, 27)}

FIELD = {
    "is_part_of_a_date": Case(LOG | {"Month": [f"{date:%B}" for date in DATES]}, drops="Month"),
    "is_an_amount": Case(LOG | {"Waiting": MINUTES}, drops="Waiting"),
    "holds_units_of_measure": Case(LOG | {"Yksikkö": drawn("km", "hours")}, drops="Yksikkö"),
    "header_names_a_database_key": Case(LOG | {"Internal ID": drawn("x91f", "k27b", "m03c")}, drops="Internal ID"),
    "is_nearly_empty": Case(LOG | {"Supplier": ["Acme", *cycle("")[1:]]}, drops="Supplier"),
    "holds_weekdays": Case(LOG | {"Weekday": [f"{date:%A}" for date in DATES]}, drops="Weekday"),
    "holds_no_labels": Case(LOG | {"Paino": [round(cost % 16) + 0.5 for cost in COSTS]}, drops="Paino"),
    "is_the_same_in_every_row": Case(LOG | {"Company": cycle("Acme")}, drops="Company"),
    "is_a_different_code_in_every_row": Case(LOG | {"Tunnus": TICKETS}, drops="Tunnus"),
    "has_a_role_too": Case(FULL_LOG | {"Work type": cycle("Corrective", "Preventive")}, keeps="Work type"),
    "header_names_a_usual_factor": Case(FULL_LOG | {"Shift": drawn("Early", "Late")}, keeps="Shift"),
    "filled_share": Case(FULL_LOG | {"Bin": partly(drawn(*JARGON), 0.2)}, keeps="Custom 26"),
    "is_yes_or_no": Case(FULL_LOG | {"Archived": drawn("Yes", "No")}, keeps="Custom 26"),
    "is_free_text": Case(FULL_LOG | {"Description": SENTENCES, "Annex": SENTENCES[::-1]}, keeps="Custom 26"),
    "holds_bare_numbers": Case(FULL_LOG | {"Bin": drawn(14, 27, 33)}, keeps="Custom 26"),
}
