import pytest

from engine.modes.languages import DENIAL, ORDINARY, families, language, language_codes, languages_of, sections
from engine.modes.spelling import is_misspelling, is_variant, words_in
from engine.modes.vocabulary import Vocabulary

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


@pytest.mark.parametrize("code", READINGS)
def test_problems_and_parts_are_read(code):
    vocabulary = Vocabulary((code,))
    for text, problem, part in READINGS[code]:
        reading = vocabulary.read(text)
        found = [own[0].concept if own else None for own in (reading.problems, reading.parts)]
        assert found == [problem, part], text


@pytest.mark.parametrize("code", READINGS)
def test_the_language_is_recognised(code):
    assert languages_of(words_in(text) for text, _, _ in READINGS[code])[0] == code


def test_a_false_friend_does_not_bring_in_its_language():
    assert languages_of(map(words_in, ["do not use the hoist", "pump for sale", "worn belt"])) == ("en",)


@pytest.mark.parametrize("code", language_codes())
def test_every_entry_is_for_a_known_concept(code):
    own = language(code)
    assert {entry.concept for entry in own.entries} <= {*sections(), ORDINARY, DENIAL}
    assert not [
        e for e in own.entries if e.concept in sections() and e.words[0].isascii() and len("".join(e.words)) < 2
    ]
    assert not own.names or set(families().values()) <= set(own.names)


def test_slips_are_joined_and_other_words_are_not():
    slips = [("vavle", "valve"), ("compresor", "compressor"), ("hydralic", "hydraulic"), ("reservior", "reservoir")]
    others = [("leaning", "leaking"), ("track", "crack"), ("house", "hose"), ("banding", "binding")]
    assert [is_misspelling(*pair) for pair in slips + others] == [True] * 4 + [False] * 4
    assert [is_variant(word, "palletiser") for word in ("palletisers", "pallet", "paletiser", "pal")] == [1, 1, 1, 0]
