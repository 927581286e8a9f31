"""Reads in a preventive job's text what was done, and to which part."""

import re
from collections.abc import Iterator
from enum import Enum, auto

from engine.modes.spelling import plain_text


class Deed(Enum):
    OVERHAUL = auto()
    CHANGE = auto()
    UPKEEP = auto()  # leaves the part as old as it was


# Without accents. A stem is the start of a word, or in a script without spaces any part of one.
_STEMS = {
    Deed.OVERHAUL: """overhaul rebuil refurbish recondition uberhol generaluberhol grundinstand reacondicion recondicion
        revisie капремонт капитальн 大修 オーバーホール 오버홀""",
    Deed.CHANGE: """replac chang renew swap exchang repl rplc tausch austausch wechsel erneuer ersetz cambi reemplaz
        sustitu substitu troca remplac sostitu vervang wymian degis ganti penggantian замен 更换 交換 교체""",
    Deed.UPKEEP: """insp check chk test monitor measur survey exam sampl analys audit calibrat clean wash lubric lube
        greas adjust tighten tension align servic svc modif pruf kontroll wartung reinig schmier control verific
        verifi limp engras nettoy graiss ispez pulizia smer przeglad periksa cek осмотр провер 检查 点検 점검""",
}
_GLUED = re.compile("(?<=[a-z]{3})(wechsel|tausch)")  # German joins the part to the deed
_PATTERNS = {
    deed: re.compile(
        "|".join(f"(?<![^ ]){stem}[^ ]*" if stem.isascii() else stem for stem in map(plain_text, stems.split()))
    )
    for deed, stems in _STEMS.items()
}
_CLAUSES = re.compile(r"[,;&+]|\. | (?:and|und|y|e|et|en|dan|ve|и) ", re.IGNORECASE)
_IF_NEEDED = re.compile(r"\b(if|as|when|where) (req|nec|need|worn|damag)")
_FILLER = re.compile(
    r"\b(pm\d*|plan(n\w+)?|(schedul|prevent|periodic|maint|annual)\w*|routine|major|general|full|complete|"
    r"part|unit|machine|out|of|the|on|new|job|work|\d+h?r?s?|hours?)\b"
)


def deed_in(text: str) -> Deed | None:
    """A change only if it is needed is an inspection."""
    plain = _plain(text)
    if _IF_NEEDED.search(plain):
        return Deed.UPKEEP
    found = [(match.start(), deed.value) for deed, pattern in _PATTERNS.items() if (match := pattern.search(plain))]
    deeds = [Deed(value) for _, value in sorted(found)]
    return next((deed for deed in deeds if deed is not Deed.UPKEEP), deeds[0] if deeds else None)


def clauses_of(text: str) -> Iterator[tuple[Deed | None, str]]:
    """Each with its deed. 'Replace belt and pulley' changes both, and 'Inspect and replace belt' the belt."""
    clauses = [own for own in _CLAUSES.split(text) if own.strip()] or [""]
    deeds = [deed_in(own) for own in clauses]
    deed = next(filter(None, deeds), None)
    for own, clause in zip(deeds, clauses, strict=True):
        yield (deed := own or deed), _plain(clause)


def other_words(text: str) -> set[str]:
    """Those that could name a part. 'Planned change' and 'PM 3' have none."""
    plain = _plain(text)
    for pattern in (*_PATTERNS.values(), _FILLER):
        plain = pattern.sub("", plain)
    return set(plain.split())


def _plain(text: str) -> str:
    return _GLUED.sub(r" \1", plain_text(text))
