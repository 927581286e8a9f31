"""A small table for each rule of the life-table guess that the tables of test_life_tables.py do not depend on."""

# ruff: noqa: E501

from string import ascii_uppercase

import pytest

from engine.errors import InputError
from tests.importing.life_tables import import_table, question_roles

DATED_LIVES = "|A,2024-01-01,2024-01-31|B,2024-01-05,2024-01-15|C,2024-01-20,"
DATED_AGES = "|A,2024-01-15,30,{0}|B,2024-02-20,10,{0}|C,2024-03-25,50,{1}"
DATED_AGES_OF_ONE_PUMP = "|A,2024-01-15,30,{0}|A,2024-02-20,10,{0}|A,2024-03-25,50,{1}"


def with_more_columns(table, count):
    headers, *rows = table.split("|")
    headers += "".join(f",Note {letter}" for letter in ascii_uppercase[:count])
    return "|".join([headers, *(row + ",x" * count for row in rows)])


# Each has a table, a role, and the header that gets this role, or "" for none.
ROLES = {
    # Ages
    "the_only_number_in_a_narrow_table_is_the_age": ("Machine,Xyz|A,10|A,30|B,20", "age", "Xyz"),
    "a_cost_is_no_unexplained_number": ("Machine,Xyz,Cost|A,10,7|A,30,9|B,20,4", "age", "Xyz"),
    "marks_outrank_a_header": ("Age,Cycles|61,30|74,50+|58,10", "age", "Cycles"),
    "months_are_no_ranges_of_ages": ("Hours,Month,Status|30,2024-03,F|10,2024-04,F|50,2024-05,S|40,2024-05,S", "age", "Hours"),
    "times_between_failures_outrank_a_weak_age": ("TBF,Found,Censored|30,7,0|10,9,0|20,4,1|5,6,1", "age", "TBF"),
    "numbered_costs_are_no_failures": ("Machine,Age,Cost 1,Cost 2|A,10,5,6|A,30,7,8|B,20,9,4", "age", "Age"),
    "numbered_texts_are_no_failures": ("Machine,Age,Note 1,Note 2|A,10,a,b|A,30,c,d|B,20,e,f", "age", "Age"),
    "failures_may_run_on_without_headers": ("Machine,Failure times,,|A,10,20,35|B,5,15,|C,7,9,", "age", "Failure times+Column C+Column D"),
    # Two ages in a row
    "only_time_pairs_with_time2": ("load,time,time2|7,15,15|9,20,NA|4,25,45", "last_good", "time"),
    "three_numbered_times_are_failures": ("System,T1,T2,T3|A,10,10,30|B,5,,|C,7,9,", "age", "T1+T2+T3"),
    "a_start_needs_a_status_to_pair_with_plain_hours": ("Start,Hours|0,30|5,10|20,50", "last_good", ""),
    "a_start_and_an_end_around_an_age_are_a_window": ("Start,End,Age|0,100,10|0,100,50|0,100,80", "age", "Age"),
    "a_start_that_exceeds_the_end_is_no_bound": ("Low,End|70,30|90,10|80,50", "last_good", ""),
    "an_installation_needs_a_sign_of_lives": ("Hours at installation,End|5,30|0,10|20,50", "fitted", ""),
    "from_and_to_are_an_interval": ("From,To|0,30|5,10|20,50", "last_good", "From"),
    "from_and_to_with_counts_are_intervals": ("From,To,Count,Status|0,10,2,F|10,20,5,F|10,20,9,S", "last_good", "From"),
    "a_present_age_is_unused_if_no_age_is_blank": ("Life,Today|30,70|10,80|50,95", "until", ""),
    # Side by side
    "a_status_rules_out_two_lists_of_ages": ("Life,Suspension load,Status|30,70,F|10,80,F|50,90,S|40,60,S", "running_age", ""),
    "a_censoring_time_belongs_to_its_row": ("Failure time,Censor time|30,50|,40|20,45", "until", "Censor time"),
    "ages_beside_a_name_belong_to_its_row": ("Serial,Failure time,Suspension time|A,30,|B,,40|C,20,", "until", "Suspension time"),
    "counts_need_an_age_beside_them": ("Failures,Suspensions,Load|30,50,7|10,40,9|20,,4", "running_age", "Suspensions"),
    "a_flag_is_no_list_of_ages": ("Life,Suspended|30,0|10,0|50,1|40,1", "type", "Suspended"),
    "opposite_flags_are_one_status": ("Hours,Failed,Suspended|30,1,0|10,1,0|50,0,1|40,0,1", "running_count", ""),
    "failures_above_three_are_a_count": ("Hours,Cracked|10,2|20,7|30,4", "count", "Cracked"),
    "fractions_are_no_count": ("Hours,Cracked|10,2.5|20,7.5|30,4.25", "count", ""),
    "found_cracked_beside_survivors_is_a_count": ("Hours,Found cracked,Intact|10,2,0|20,5,0|30,3,9", "count", "Found cracked"),
    "found_cracked_by_itself_is_no_count": ("Hours when last seen,Found cracked|10,20|20,45|30,50", "age", "Found cracked"),
    # Counts
    "a_part_number_is_no_count": ("Hours,Status,Part number|30,F,407|10,F,512|50,S,407|40,S,230", "count", ""),
    "a_weight_with_a_unit_is_no_count": ("Hours,Status,Weight (kg)|30,F,70|10,F,82|50,S,70|40,S,65", "count", ""),
    # The status
    "small_counts_are_no_status": ("Hours,Failure count|30,1|10,0|50,1|40,0", "type", ""),
    "numbers_of_causes_are_no_status": ("Life,Failure cause|30,1|10,2|50,3|40,2", "type", ""),
    "a_flag_of_a_shift_is_no_status": ("Life,Night shift|30,1|10,0|50,1|40,0", "type", ""),
    "a_column_of_modes_is_no_status": ("Life,Failure mode|30,Broken|10,Leak|50,Broken|40,Leak", "type", ""),
    "f_and_s_need_no_header": ("Life,Load,Xyz|30,7,F|10,9,F|50,4,C|40,6,C", "type", "Xyz"),
    "status_words_need_no_header": ("Life,Xyz|30,Broken|10,Cracked|50,Broken", "type", "Xyz"),
    "any_two_values_under_censor_are_a_status": ("Life,Cens|30,rikki|10,rikki|50,ehjä", "type", "Cens"),
    "work_types_need_no_header": ("Machine,Age,Xyz|A,10,Corrective work|A,30,Preventive work|B,20,Corrective work", "type", "Xyz"),
    "a_status_that_names_events_is_a_type": ("Machine,TBF,Status|A,10,Start|A,30,Failure|B,20,Failure", "type", "Status"),
    "a_status_of_orders_is_no_type": ("Machine,Age,Status|A,10,Approved|A,30,Waiting|B,20,Approved", "type", ""),
    "a_flag_under_a_vague_header_is_no_type": ("Machine,TBF,Grade F or S|A,10,yes|A,30,no|B,20,yes", "type", ""),
    # Modes
    "codes_above_one_are_causes": ("time,status|30,1|10,2|50,0|20,1|40,0", "mode", "status"),
    "two_codes_are_no_causes": ("time,status|30,1|10,1|50,0|20,1|40,0", "mode", ""),
    "unknown_words_beside_survivors_are_modes": ("Hours,Status|30,Seal|10,Bearing|50,Suspended|40,Suspended", "mode", "Status"),
    "f_and_s_are_no_modes": ("Hours,Status|30,F|10,F|50,S|40,S", "mode", ""),
    "a_column_of_causes_outranks_numbered_ones": ("time,status,Cause|30,1,Seal|10,2,Belt|50,0,|20,1,Seal|40,0,", "mode", "Cause"),
    # Reasons for removal
    "a_reason_for_removal_needs_no_known_words": ("Serial,Hours,Reason for removal|A,30,Xyz|B,10,Abc|C,50,", "type", "Reason for removal"),
    "numbers_are_no_reasons": ("Serial,Hours,Reason for removal|A,30,17|B,10,42|C,50,17", "type", ""),
    "failed_says_more_than_a_reason": ("Serial,Hours,Status,Reason for removal|A,30,F,Leak|B,10,F,Planned|C,50,S,", "type", "Status"),
    "removed_says_less_than_a_reason": ("Serial,Hours,Status,Reason for removal|A,30,Removed,Leak|B,10,Removed,Planned|C,50,Running,", "type", "Reason for removal"),
    "a_planned_flag_gives_no_modes": ("Serial,Hours,Planned|A,30,No|B,10,Yes|C,50,No", "mode", ""),
    # Two dates
    "in_service_since_is_a_date_of_fitting": ("Serial,In service since,Removed" + DATED_LIVES, "end", "Removed"),
    "an_end_is_a_date_of_removal": ("Serial,Installed,End" + DATED_LIVES, "end", "End"),
    "observed_until_dates_the_survivors": ("Serial,Installed,Removed,Observed until|A,2024-01-01,2024-01-31,|B,2024-01-05,,2024-03-15", "until", "Observed until"),
    "another_date_does_not_date_the_survivors": ("Serial,Shipped,Installed,Removed|A,2023-12-13,2024-01-01,2024-01-31|B,2023-12-14,2024-01-05,", "until", ""),
    "the_name_of_a_fitter_is_no_date": ("Serial,Installed by,Installed,Removed|A,Ann,2024-01-01,2024-01-31|B,Bob,2024-01-05,", "start", "Installed"),
    # Charts of returns
    "a_total_is_no_lot_size": ("Month,Xyz,Total,Jul 2021,Aug 2021|Jun 2021,100,6,3,3|Jul 2021,140,2,,2", "count", "Xyz"),
    "long_headers_are_no_months": ("Month,Shipped,Production line,Responsible team,Customer region,Packaging type,Jul 2021,Aug 2021|Jun 2021,100,a,b,c,d,3,3|Jul 2021,140,a,b,c,d,,2", "returns", "Jul 2021+Aug 2021"),
}  # fmt: skip

# Each has a table, its layout, and whether the user is asked about that.
LAYOUTS = {
    # Ages only
    "a_start_of_observation_means_repairs": ("Hours,Event|5,Start|30,Failure|10,Failure|50,Failure", "events", False),
    "one_shared_window_means_repairs": ("Age,Observed until|30,100|10,100|50,100", "events", False),
    "running_totals_mean_repairs": ("Cumulative hours|30|10|50|20", "events", False),
    "downtime_means_repairs": ("Age,Downtime (h)|30,2|10,4|50,7|20,1", "events", False),
    "reasons_for_removal_mean_lives": ("Hours,Reason for removal|30,Leak|10,Worn|50,Leak|20,Worn", "lives", False),
    "two_ends_of_one_machine_leave_a_question": ("Pump,Hours,Status|A,10,F|A,30,S|A,50,S|B,20,F|B,40,S", "events", True),
    # Ages beside a date
    "a_censoring_flag_outweighs_a_date": ("Serial,Date,Hours,Censored" + DATED_AGES.format(0, 1), "lives", False),
    "a_failure_flag_outweighs_a_date_if_units_differ": ("Serial,Date,Hours,Failed" + DATED_AGES.format(1, 0), "lives", False),
    "a_failure_flag_of_one_machine_does_not": ("Pump,Date,Hours,Failed" + DATED_AGES_OF_ONE_PUMP.format(1, 0), "events", False),
    "downtime_beside_a_date_is_no_age": ("Serial,Date,Hours lost,Status" + DATED_AGES.format("F", "S"), "events", False),
    "a_wide_dated_table_is_a_log": (with_more_columns("Serial,Date,Hours,Status" + DATED_AGES.format("F", "S"), 12), "events", False),
    "written_dates_are_dates_under_any_header": ("Serial,Xyz,Hours,Status" + DATED_AGES.format("F", "S"), "lives", False),
    # Two dates
    "two_dates_without_survivors_are_a_log": ("Serial,Installed,Removed|A,2024-01-01,2024-01-31|B,2024-01-05,2024-01-15", "events", False),
    "a_date_of_shipment_is_no_fitting": ("Serial,Shipped,Removed" + DATED_LIVES, "events", False),
    "a_date_of_shipment_is_no_removal": ("Serial,Installed,Shipped" + DATED_LIVES, "events", False),
    "two_dates_of_one_machine_are_a_log": ("Pump,Installed,Failure date|A,2024-01-01,2024-01-31|A,2024-01-01,2024-02-15|B,2024-01-20,", "events", False),
    # Charts of returns
    "a_dated_triangle_is_a_chart": ("Month,Xyz,Jul 2021,Aug 2021|Jun 2021,100,3,3|Jul 2021,140,,2", "returns", False),
    "rows_of_machines_are_no_lots": ("Machine,Produced,Failure 1,Failure 2|A,100,10,20|B,140,5,", "wide", False),
    "numbered_columns_of_machines_are_no_chart": ("Machine,Produced,Week 1,Week 2|A,100,10,20|B,140,5,", "wide", False),
}  # fmt: skip

# Each has a table, and the role of each question that the import asks.
QUESTIONS = {
    "many_values_are_no_unused_status": ("Life,Xyz|30,a|10,b|50,c|40,d", []),
    "smaller_numbers_may_be_an_earlier_age": ("Life,Xyz|30,21|10,6|50,34|40,12", ["since"]),
    "a_bare_age_may_be_a_covariate": ("Age,Days run,Status|61,300,F|74,100,F|58,500,S|66,400,S", ["age"]),
    "other_headers_of_an_age_are_trusted": ("Life,Days run,Status|61,300,F|74,100,F|58,500,S|66,400,S", []),
    "numbers_from_one_upwards_may_be_a_count": ("Life,Status,Xyz|30,F,1|10,F,2|50,S,9|40,S,1", ["count"]),
}  # fmt: skip

# In these, no column may be taken for an age.
WITHOUT_AGES = {
    "an_unexplained_number_in_a_wide_table": with_more_columns("Machine,Xyz|A,10|A,30|B,20", 3),
    "from_and_to_of_one_machine": "Pump,From,To|A,0,30|A,30,45|B,0,50",
    "a_time_of_repair": "Days of repair,Xyz,Abc,Status|2,7,9,F|4,5,6,F|7,8,4,S|1,6,5,S",
    "more_findings_than_units_inspected": "Years,Inspected,Xyz|1,20,70|2,19,90|3,17,80",
}


@pytest.mark.parametrize("rule", ROLES)
def test_a_column_gets_its_role(tmp_path, rule):
    table, role, header = ROLES[rule]
    assert "+".join(import_table(tmp_path, table).source.mapping.columns.get(role, ())) == header


@pytest.mark.parametrize("rule", LAYOUTS)
def test_a_table_gets_its_layout(tmp_path, rule):
    table, layout, is_asked = LAYOUTS[rule]
    result = import_table(tmp_path, table)
    assert result.source.mapping.layout == layout
    assert ("layout" in question_roles(result)) == is_asked


@pytest.mark.parametrize("rule", QUESTIONS)
def test_a_table_raises_its_questions(tmp_path, rule):
    table, roles = QUESTIONS[rule]
    assert question_roles(import_table(tmp_path, table)) == roles


@pytest.mark.parametrize("rule", WITHOUT_AGES)
def test_a_table_without_ages_is_refused(tmp_path, rule):
    with pytest.raises(InputError, match="No column of dates or ages"):
        import_table(tmp_path, WITHOUT_AGES[rule])


def test_returns_that_only_grow_are_totals_to_date(tmp_path):
    table = "Built,Shipped,1,2,3,4,5|2021-06,100,1,2,4,5,7|2021-07,140,2,3,5,6,|2021-08,150,1,4,6,,"
    assert import_table(tmp_path, table).source.mapping.running_totals


def test_a_total_that_falls_is_no_total_to_date(tmp_path):
    table = "Hours,Total failed,Suspended|100,5,0|200,2,0|300,4,9"
    assert not import_table(tmp_path, table).source.mapping.running_totals


def test_the_end_of_a_test_does_not_swap_three_codes(tmp_path):
    table = "time,status|30,0|10,1|50,2|50,2|50,2"
    assert not import_table(tmp_path, table).source.mapping.work_types


def test_a_first_age_that_the_user_chose_is_the_only_one(tmp_path):
    table = "start,stop,event,Xyz|5,30,1,2|0,10,1,0|20,50,0,7"
    assert "since" not in import_table(tmp_path, table, columns={"fitted": "Xyz"}).source.mapping.columns


def test_a_status_that_the_user_chose_outranks_the_reasons(tmp_path):
    table, _, _ = ROLES["removed_says_less_than_a_reason"]
    assert import_table(tmp_path, table, columns={"type": "Status"}).source.mapping.columns["type"] == ("Status",)
