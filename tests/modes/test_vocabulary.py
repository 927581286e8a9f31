import pytest

from engine.modes.descriptions.languages import (
    DENIAL,
    ORDINARY,
    concept_sections,
    detect_languages,
    language_codes,
    load_language,
    part_families,
)
from engine.modes.descriptions.spelling import is_misspelling, is_variant, split_description
from engine.modes.descriptions.vocabulary import Vocabulary

READINGS = {
    "en": [
        ("LH boom cyl hoses LEAKING", "leak", "hose"),
        ("Conveyor brgs niosy", "noise", "bearing"),
        ("compresor won't start", "no_start", "compressor"),
        ("Generator failed to start", "no_start", "generator"),
        ("faulty pump, cracked casing", "crack", "pump"),
        ("blown fuse", "electrical_fault", "breaker"),
        ("A/C fan U/S", "not_working", "air_conditioning"),
        ("C/O R/H main pump", None, "pump"),
        ("oilleak at waterpump", "leak", "pump"),
        ("pump motor overheating", "overheating", "motor"),
        ("renew wear plate", None, "wear_part"),
        ("no leaks found on valve", None, "valve"),
        ("check for cracks", None, None),
        ("annual leak test", None, None),
        ("contractor leaning on those brushes", None, None),
    ],
    "es": [
        ("Fuga de aceite en mangueras", "leak", "hose"),
        ("motor de la bomba no arranca", "no_start", "motor"),
        ("rodamientos desgastados", "wear", "bearing"),
        ("válvula revisada, sin fugas", None, "valve"),
    ],
    "pt": [("Vazamento na vedação da bomba", "leak", "seal"), ("esteira não liga", "no_start", "conveyor")],
    "fr": [("Fuite d'huile au vérin", "leak", "cylinder"), ("la pompe ne démarre plus", "no_start", "pump")],
    "de": [
        ("Kühlwasserpumpe undicht", "leak", "pump"),
        ("Lagerschaden am Getriebe", "broken", "bearing"),
        ("Hydraulikschläuche verschlissen", "wear", "hose"),
    ],
    "zh": [("2号水泵轴承磨损严重", "wear", "bearing"), ("检查阀门无泄漏", None, "valve")],
    "ja": [("冷却ポンプから水漏れ", "leak", "pump")],
    "ko": [("순환펌프 베어링에서 소음", "noise", "bearing")],
}


def best_concept(mentions):
    return mentions[0].concept if mentions else None


@pytest.mark.parametrize("code", READINGS)
def test_problems_and_parts_are_read(code):
    vocabulary = Vocabulary((code,))
    for text, problem, part in READINGS[code]:
        content = vocabulary.read(text)
        assert best_concept(content.problems) == problem, text
        assert best_concept(content.parts) == part, text


@pytest.mark.parametrize("code", READINGS)
def test_the_language_is_recognised(code):
    assert detect_languages(split_description(text) for text, _, _ in READINGS[code])[0] == code


def test_a_false_friend_does_not_bring_in_its_language():
    assert detect_languages(map(split_description, ["do not use the hoist", "pump for sale", "worn belt"])) == ("en",)


@pytest.mark.parametrize("code", language_codes())
def test_every_entry_is_for_a_known_concept(code):
    concepts = {entry.concept for entry in load_language(code).entries}
    assert concepts <= {*concept_sections(), ORDINARY, DENIAL}


@pytest.mark.parametrize("code", language_codes())
def test_no_single_latin_letter_names_a_concept(code):
    for entry in load_language(code).entries:
        if entry.concept in concept_sections() and entry.words[0].isascii():
            assert len("".join(entry.words)) > 1, entry


@pytest.mark.parametrize("code", language_codes())
def test_a_language_that_names_modes_names_every_family(code):
    mode_names = load_language(code).mode_names
    assert not mode_names or set(part_families().values()) <= set(mode_names)


@pytest.mark.parametrize(
    ("slip", "word"),
    [("vavle", "valve"), ("compresor", "compressor"), ("hydralic", "hydraulic"), ("reservior", "reservoir")],
)
def test_a_slip_is_a_misspelling(slip, word):
    assert is_misspelling(slip, word)


@pytest.mark.parametrize(
    ("other", "word"), [("leaning", "leaking"), ("track", "crack"), ("house", "hose"), ("banding", "binding")]
)
def test_another_word_is_no_misspelling(other, word):
    assert not is_misspelling(other, word)


@pytest.mark.parametrize(
    ("word", "expected"), [("palletisers", True), ("pallet", True), ("paletiser", True), ("pal", False)]
)
def test_the_forms_of_a_term_are_its_variants(word, expected):
    assert is_variant(word, "palletiser") == expected
