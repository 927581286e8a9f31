"""The users of the matcher read their word lists as intended."""

import pytest

from engine.analyses.drivers.field_headers import describes_work_order, numbers_are_codes
from engine.analyses.life.job_words import JobAction, find_job_action, possible_part_words, split_job_clauses
from engine.modes.catch_all import are_real_modes
from engine.modes.rules import NO_RULE, KeywordRule, ModeRules


@pytest.mark.parametrize("mode", ["Other", "99 - Other faults", "N/A", "Not yet known", "Diğer", "기타"])
def test_a_catch_all_is_no_real_mode(mode):
    assert not are_real_modes((mode,))[0]


@pytest.mark.parametrize("mode", ["Other seal", "Pump other", "General wear", "Fault", "其他泄漏"])
def test_a_further_word_makes_a_real_mode(mode):
    assert are_real_modes((mode,))[0]


@pytest.mark.parametrize(
    ("text", "action"),
    [
        ("Inspect and replace belt", JobAction.REPLACEMENT),
        ("Replace belt if worn", JobAction.UPKEEP),
        ("Lagerwechsel", JobAction.REPLACEMENT),
        ("Überholung", JobAction.OVERHAUL),
        ("更换轴承", JobAction.REPLACEMENT),
        ("Belt", None),
    ],
)
def test_the_action_of_a_job_is_read(text, action):
    assert find_job_action(text) is action


def test_a_clause_without_an_action_takes_the_one_before():
    actions = [action for action, _ in split_job_clauses("Replace belt and pulley, check oil")]
    assert actions == [JobAction.REPLACEMENT, JobAction.REPLACEMENT, JobAction.UPKEEP]


@pytest.mark.parametrize(
    ("text", "words"), [("PM3 planned change 500hrs", set()), ("Replaced the belt", {"belt"}), ("更换轴承", {"轴承"})]
)
def test_only_possible_parts_are_left_of_a_job(text, words):
    assert possible_part_words(text) == words


def test_a_repairer_belongs_to_the_order_and_an_operator_does_not():
    assert describes_work_order("Technician")
    assert not describes_work_order("Operator")


def test_a_batch_is_a_code_and_a_speed_is_not():
    assert numbers_are_codes("Batch")
    assert not numbers_are_codes("Line speed")


def test_the_first_rule_with_a_keyword_at_the_start_of_a_word_wins():
    rules = ModeRules(keywords=(KeywordRule(("hose",), "Hose"), KeywordRule(("leak", "P-1"), "Leak")))
    texts = ["Leaking hose", "(LEAKING)", "oilleak", "p-1 hot", "p 1 hot"]
    assert rules.first_matching_rules(texts) == [0, 1, NO_RULE, 1, NO_RULE]
