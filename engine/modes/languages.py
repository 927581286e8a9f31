"""The word lists in resources/modes, and which of them a log is written in. en.toml explains their entries."""

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from engine.modes.spelling import is_unspaced, words_in
from resources import FOLDER

ENGLISH = "en"
# A concept gives way to one of an earlier section.
PROBLEM_SECTIONS = ("problems", "general_problems")
PART_SECTIONS = ("units", "components", "assemblies", "systems")
ORDINARY, DENIAL = "", "denial"  # in place of a concept
STEM = "*"


@dataclass(frozen=True)
class Entry:
    words: tuple[str, ...]  # a stem ends in STEM
    concept: str
    is_hint: bool = False


@dataclass(frozen=True, eq=False)
class Language:
    entries: tuple[Entry, ...]
    names: dict[str, str]  # by concept
    links: frozenset[str]
    plurals: tuple[str, ...]
    endings: tuple[str, ...]
    head_is_last: bool
    has_compounds: bool

    def spellings(self, word: str) -> list[str]:
        if word.endswith(STEM):
            return [word[:-1] + ending for ending in ("", *self.endings)]
        hissing = [word + "es"] if word.endswith(("s", "x", "sh", "ch")) else []
        return [word, *(word + ending for ending in self.plurals), *hissing] if len(word) > 2 else [word]


@cache
def _files() -> dict[str, dict[str, Any]]:
    paths = sorted((FOLDER / "modes").glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def language_codes() -> tuple[str, ...]:
    return tuple(_files())


@cache
def sections() -> dict[str, str]:
    """Each concept's."""
    return {key: section for section in (*PROBLEM_SECTIONS, *PART_SECTIONS) for key in _files()[ENGLISH][section]}


@cache
def families() -> dict[str, str]:
    """Of the parts that have one."""
    return {part: family for family, parts in _files()[ENGLISH]["families"].items() for part in _items(parts)}


@cache
def language(code: str) -> Language:
    file = _files()[code]
    links = frozenset(words_in(file.get("links", "")))

    def entries(listed: str, concept: str) -> Iterator[Entry]:
        for item in _items(listed):
            negations = _items(file["negations"]) if item.startswith("not ") and "negations" in file else ["not"]
            for phrase in (own + item[3:] for own in negations) if item.startswith("not ") else [item]:
                words = [word for word in words_in(phrase) if word not in links]
                if words:
                    yield Entry((*words[:-1], words[-1] + STEM * phrase.endswith(STEM)), concept, phrase[0] == "?")

    terms = {
        concept: line.split(":")
        for section in (*PROBLEM_SECTIONS, *PART_SECTIONS, "terms")
        for concept, line in file.get(section, {}).items()
    }
    return Language(
        entries=(
            *(entry for concept, (_, listed) in terms.items() for entry in entries(listed, concept)),
            *entries(file["ordinary"], ORDINARY),
            *entries(file.get("denials", ""), DENIAL),
        ),
        names={concept: name for concept, (name, _) in terms.items()},
        links=links,
        plurals=tuple(_items(file.get("plurals", ""))),
        endings=tuple(_items(file.get("endings", ""))),
        head_is_last=file.get("head") != "first",
        has_compounds=file.get("compounds", False),
    )


def languages_of(texts: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """Of texts cut into words, the commonest first. Only a word that no other language has is evidence."""
    telling, votes, seen = _telling_words(), Counter[str](), set[str]()
    within_runs = finder(telling)
    for words in texts:
        found = {own for word in words for own in (within_runs.findall(word) if is_unspaced(word) else [word])}
        votes.update({telling[word] for word in found & telling.keys()})
        seen |= found
    # A borrowed word may be frequent, but a language brings many.
    variety = Counter(telling[word] for word in seen & telling.keys())
    weights = {code: votes[code] * variety[code] for code in votes}
    ranked = sorted(weights, key=lambda code: (-weights[code], code != ENGLISH, code))
    return tuple(code for code in ranked if weights[code] >= 0.015 * weights[ranked[0]]) or (ENGLISH,)


def finder(words: Iterable[str]) -> re.Pattern[str]:
    """Finds the longest of the words from scripts without spaces. Splitting by it keeps them."""
    unspaced = sorted(filter(is_unspaced, words), key=lambda word: (-len(word), word))
    return re.compile(f"({'|'.join(unspaced) or '(?!)'})")


@cache
def _telling_words() -> dict[str, str]:
    users = defaultdict(set)
    for code in language_codes():
        own = language(code)
        words = {word for entry in own.entries for word in entry.words}
        for word in own.links.union(*map(own.spellings, words)):
            users[word].add(code)
    return {word: min(codes) for word, codes in users.items() if len(codes) == 1 and len(word) > 1 + word.isascii()}


def _items(listed: str) -> list[str]:
    return [item.strip() for item in listed.split(",") if item.strip()]
