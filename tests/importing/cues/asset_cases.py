"""For each cue of the asset: a log that is misread without it."""

from tests.importing.cues.tables import (
    COUNTER,
    DATES,
    NAMES,
    ROWS,
    SENTENCES,
    TAGS,
    TICKETS,
    Case,
    cycle,
    dates_of_a_year,
    drawn,
    partly,
    per_tag,
)

DATED = {"Date": DATES}
LINES = drawn("North", "South", "East")
SERIALS = [f"SN{70311 + 13 * row}" for row in range(ROWS)]
KINDS_AND_TAGS = DATED | {"Equipment": per_tag("Pump", "Fan"), "Ref": TAGS}

ASSET = {
    "is_yes_or_no": Case(DATED | {"Machine OK": drawn("Yes", "No")}, asset=""),
    "holds_units_of_measure": Case(DATED | {"Unit": drawn("km", "hours")}, asset=""),
    "header_speaks_of_an_asset": Case(DATED | {"Machine": drawn(*NAMES), "Bin": TAGS}, asset="Machine"),
    "is_an_id_beside_dates": Case(DATED | {"ID": drawn(*NAMES[:5])}, asset="ID"),
    "is_an_id_beside_ages": Case({"ID": drawn(3, 7, 12, 15), "Age": [37 * row for row in COUNTER]}, asset="ID"),
    "header_names_something_else": Case(DATED | {"Fault code": drawn(*(f"E{n}" for n in range(11, 20)))}, asset=""),
    "holds_tags": Case(DATED | {"Kone": drawn("P-101", "P-102", "K-7")}, asset="Kone"),
    "blank_share": Case(DATED | {"Equipment": partly(drawn("M1", "M2", "M3"), 0.5), "Tag": TAGS}, asset="Tag"),
    "has_one_value": Case(DATED | {"Equipment": cycle("Cooling water"), "Pump": drawn("A", "B", "C")}, asset="Pump"),
    "names_systems_of_a_machine": Case(
        DATED | {"System name": drawn("Brakes", "Doors", "Steering"), "Kuorma-auto": TAGS}, asset="Kuorma-auto"
    ),
    "has_many_values": Case(DATED | {"Area": LINES, "Station": drawn(*NAMES)}, asset="Station"),
    "has_few_values_in_a_long_log": Case(
        {"Date": dates_of_a_year(120), "Department": drawn("Bakery", "Packing", "Yard", rows=120)}, asset=""
    ),
    "values_repeat": Case(DATED | {"Line": LINES}, asset="Line"),
    "holds_numbers_of_assets": Case(
        DATED | {"Machine no": per_tag(17, 23, 31, 48), "Machine name": per_tag(*NAMES[:4])}, asset="Machine name"
    ),
    "holds_other_numbers": Case(DATED | {"Floor": drawn(2, 3, 5)}, asset=""),
    "holds_free_text": Case(DATED | {"Where": drawn(*SENTENCES[:29])}, asset=""),
    "share_of_words_that_name_no_asset": Case(
        DATED | {"Name": drawn("Leak", "Jam", "Trip", "Overload", "Noise", "Crack", "Wear", "Vibration")}, asset=""
    ),
    "counts_the_rows": Case(DATED | {"Serial no": COUNTER, "Line": LINES}, asset="Line"),
    "never_repeats_in_a_fleet": Case(
        DATED | {"Serial no": SERIALS, "Machine name": drawn(*NAMES)}, asset="Machine name"
    ),
    "never_repeats": Case(DATED | {"Ref": TICKETS}, asset=""),
    "repeats_only_within_a_day": Case({"Date": sorted(DATES[:20] * 2), "Ref": sorted(TICKETS[:20] * 2)}, asset=""),
    "attributes_it_determines": Case(
        DATED | {"Kone": per_tag(*NAMES), "Halli": per_tag("Uusi", "Vanha"), "Merkki": per_tag("Abb", "Gea", "Wp")},
        asset="Kone",
    ),
    "is_a_tag_beside_its_name": Case(
        DATED | {"Ref": TAGS, "Nimi": per_tag(*NAMES), "Line": drawn("L1", "L2", "L3")}, asset="Ref"
    ),
    "is_a_tag_beside_its_kind": Case(KINDS_AND_TAGS, asset="Ref"),
    "is_the_kind_of_a_tag": Case(KINDS_AND_TAGS, asset="Ref"),
    "has_a_finer_twin": Case(
        DATED | {"Machine": cycle("Press 1", "Press 2", "Saw 1"), "Asset code": [*cycle("A1", "A2", "A3")[:-1], "A4"]},
        asset="Asset code",
    ),
    "is_a_name_with_several_codes": Case(
        DATED | {"Machine": per_tag("Press", "Saw"), "Machine code": per_tag(*range(36001, 36009))},
        asset="Machine code",
    ),
    "nests_in_a_line": Case(DATED | {"Line": per_tag("L1", "L2"), "Asema": TAGS}, asset="Asema"),
    "is_an_id_with_one_place": Case(
        DATED | {"Mast no": per_tag(*range(7101, 7190, 11)), "Address": per_tag(*NAMES[:8])}, asset="Mast no"
    ),
    "follows_from_a_named_machine": Case(
        DATED | {"Serial no": SERIALS, "Engine": drawn(*(f"D{litres}" for litres in range(5, 14)))}, asset="Serial no"
    ),
}
