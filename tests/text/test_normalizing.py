import numpy as np
import pytest

from engine.text.normalizing import (
    DESCRIPTION_STYLE,
    KEYWORD_STYLE,
    LABEL_STYLE,
    MODE_NAME_STYLE,
    fold_name,
    natural_sort_key,
    normalize_words,
)
from engine.text.unifying import are_among, factorize_values, unify_spellings


@pytest.mark.parametrize(
    ("text", "style", "words"),
    [
        ("BscStartDate", LABEL_STYLE, "bsc start date"),
        ("Bsc. start_date", LABEL_STYLE, "bsc start date"),
        ("Ogółem (Durée)", LABEL_STYLE, "ogolem duree"),
        ("고장", LABEL_STYLE, "고장"),
        ("A/C won't START!", DESCRIPTION_STYLE, "a/c wont start"),
        ("2号水泵", DESCRIPTION_STYLE, "2 号水泵"),
        ("F_99 - Other", MODE_NAME_STYLE, "f_99 other"),
        (" Válvula \n P-1 ", KEYWORD_STYLE, "valvula p-1"),
    ],
)
def test_each_style_cuts_a_text_into_its_words(text, style, words):
    assert normalize_words(text, style) == words


def test_spellings_of_one_name_share_a_key():
    assert fold_name("Pümp  1") == fold_name("PUMP1.")


def test_a_space_between_digits_makes_another_name():
    assert fold_name("P 1 2") != fold_name("P 12")


def test_numbers_in_names_sort_by_their_value():
    assert sorted(["P-10", "p-2"], key=natural_sort_key) == ["p-2", "P-10"]


@pytest.mark.parametrize("repeats", [1, 10_000], ids=["short column", "long column"])
def test_distinct_values_come_in_order_of_appearance(repeats):
    codes, values = factorize_values(np.array(["b", "a", "b"] * repeats, dtype=object))
    assert codes.tolist() == [0, 1, 0] * repeats
    assert values.tolist() == ["b", "a"]


def test_a_name_takes_its_commonest_spelling():
    codes, names = unify_spellings(np.array(["SEAL", "seal", "", "seal", "Belt"], dtype=object))
    assert names == ("Belt", "seal")
    assert codes.tolist() == [1, 1, -1, 1, 0]


def test_names_are_found_in_any_spelling():
    assert are_among(np.array(["SEAL", "Belt"], dtype=object), ("Seal",)).tolist() == [True, False]
