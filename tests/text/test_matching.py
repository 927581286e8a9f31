import pytest

from engine.text.matching import WordMatcher, parse_entry
from engine.text.normalizing import LABEL_STYLE, normalize_words
from engine.text.word_lists import find_topics, load_language_files, month_numbers, split_list
from resources import FOLDER

MATCHED_SECTIONS = ("terms", "work", "life_terms", "removals", "catch_all", "jobs", "fields")


def matcher_of(*entries):
    return WordMatcher(parse_entry(entry, entry, LABEL_STYLE) for entry in entries)


@pytest.mark.parametrize(
    ("entry", "matching", "not_matching"),
    [
        ("leak", "oil leak", "leaking"),
        ("leak*", "oil leaking", "oilleak"),
        ("*cost", "labcost eur", "costs"),
        ("*time*", "downtimes", "tim e"),
        ("=pm", "PM", "pm 2"),
        ("break down", "Break-down", "breakdown"),
        ("n", "n units", "no"),
        ("故障", "设备故障时间", "事故"),
    ],
)
def test_the_marks_of_an_entry_say_where_it_may_stand(entry, matching, not_matching):
    matcher = matcher_of(entry)
    assert matcher.find_keys(normalize_words(matching)) == {entry}
    assert not matcher.find_keys(normalize_words(not_matching))


def test_matches_come_from_left_to_right():
    matches = matcher_of("oil", "*leak", "l").find("oilleak oil l")
    assert [(match.start, match.end) for match in matches] == [(3, 7), (8, 11), (12, 13)]


def test_a_phrase_hides_its_words_only_on_request():
    matcher = matcher_of("cost", "cost centre")
    assert matcher.find_keys("cost centre") == {"cost", "cost centre"}
    assert matcher.find_keys("cost centre", phrases_hide_words=True) == {"cost centre"}


def test_the_lists_of_all_languages_are_merged():
    assert all("shift" in find_topics("fields", header) for header in ("Shift", "Schicht", "Смена", "班次"))


def test_an_abbreviation_of_two_months_is_no_month():
    assert month_numbers()["juil"] == 7
    assert "jui" not in month_numbers()


def test_english_explains_every_list():
    explanation = (FOLDER / "words" / "en.toml").read_text(encoding="utf-8").partition("\nmonths = ")[0]
    names = {name for code, file in load_language_files("words").items() if code != "lives" for name in file}
    assert [name for name in names if name not in explanation] == []


@pytest.mark.parametrize("section", MATCHED_SECTIONS)
def test_marks_stand_only_at_the_ends_of_an_entry(section):
    for file in load_language_files("words").values():
        for word_list in file.get(section, {}).values():
            assert [entry for entry in split_list(word_list) if {"*", "="} & set(entry.strip("*="))] == []
