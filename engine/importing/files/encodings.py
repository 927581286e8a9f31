"""From bytes to text: by a mark or a declaration where there is one, and else by the letters that result."""

import codecs
import re
from contextlib import suppress

from engine.errors import InputError

SAMPLE_BYTES = 200_000
ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western",
    "cp850": "Western (DOS)",
    "mac_roman": "Western (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "gb18030": "Chinese",
    "cp950": "Chinese (traditional)",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_DECLARED = re.compile(rb"""<(?:meta|\?xml)\b[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
# Windows writes its own, larger character sets under the names of the standard ones.
_AS_WINDOWS_MEANS = {
    "ascii": "cp1252", "iso8859-1": "cp1252", "iso8859-9": "cp1254", "shift_jis": "cp932", "euc_kr": "cp949",
    "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950",
}  # fmt: skip
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_ALPHABETS = ("äöüß", "áéíóúñü", "àâçéèêëîïôùûüœ", "áàâãçéêíóôõú", "àèéìòù", "åäöøæé", "áðéíóúþæö")
_OTHER_ALPHABETS = {
    "cp1250": ("áéíóöőúüű", "ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâî",),
}
_SIGNS = "€£°ºªµ–’“”\xa0"


def decode(name: str, content: bytes, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding was a guess worth checking."""
    marked = _marked_encoding(content)
    known = marked if marked and content.startswith(tuple(mark for mark, _ in _MARKS)) else encoding or marked
    try:
        text, notes = content.decode(as_windows_means(known or "utf-8")), []
    except LookupError:
        raise InputError(f"There is no encoding named '{encoding}'.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{name} is damaged, or is not {known} text.") from None
        declared = _declared_encoding(content)
        guess = declared or _code_page(content)
        text = content.decode(guess, errors="replace")
        note = f"{name} does not state its encoding and was read as {guess}. If names look wrong, choose another."
        notes = [note] if guess not in ("cp1252", declared) or "\ufffd" in text else []
    sample = text[:SAMPLE_BYTES].rstrip("\x00\x1a")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample)) > 0.01 * len(sample):
        raise InputError(f"{name} is damaged, or is not a spreadsheet or a text file.")
    return text.lstrip("\ufeff").rstrip("\x00\x1a"), tuple(notes)


def as_windows_means(encoding: str) -> str:
    """Raises LookupError."""
    name = codecs.lookup(encoding).name
    return _AS_WINDOWS_MEANS.get(name, name)


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:4000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > len(sample) / 4 and sample[1 - offset :: 2].count(0) < len(sample) / 40:
            return encoding
    return ""


def _declared_encoding(content: bytes) -> str:
    if found := _DECLARED.search(content[:4000]):
        with suppress(LookupError, UnicodeError):
            content.decode(encoding := as_windows_means(found[1].decode()))
            return "" if encoding.startswith("utf") else encoding
    return ""


def _code_page(content: bytes) -> str:
    start = found.start() if (found := re.search(rb"[\x80-\xff]", content)) else 0
    sample = content[max(start - 100, 0) :][:SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(character > "\x7f" for character in as_utf8) > 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a few damaged bytes
    high = bytes(byte for byte in sample if byte > 127)
    western = max(_WESTERN_PAGES, key=lambda page: _fit(high, page, "".join(_WESTERN_ALPHABETS)))
    if sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) < 0.3 * len(high):
        # In Portuguese an e follows õ. Elsewhere that byte is likelier the Hungarian ő.
        odd = len(re.findall(rb"[\xf5\xd5](?![eE])", sample)) / len(high)
        to_beat = max(_fit(high, western, letters) - odd * ("õ" in letters) for letters in _WESTERN_ALPHABETS)
        fit, page = max((_fit(high, page, each), page) for page, own in _OTHER_ALPHABETS.items() for each in own)
        if fit > max(to_beat, 0.9) and high.decode(page, "replace") != high.decode(western, "replace"):
            return page
        if _fit(high, western, "".join(_WESTERN_ALPHABETS)) >= 0.8:
            return western
    from charset_normalizer import from_bytes  # late: rarely needed

    sample = sample[sample.find(b"\n") + 1 :] if start > 100 else sample
    whole_lines = sample[: sample.rfind(b"\n") + 1] or sample  # a cut through a character would rule its page out
    match = from_bytes(whole_lines, cp_isolation=list(ENCODINGS)).best() or from_bytes(whole_lines).best()
    return as_windows_means(match.encoding) if match else western


def _fit(high: bytes, page: str, alphabet: str) -> float:
    letters = set(alphabet + alphabet.upper() + "İ" * ("ı" in alphabet) + _SIGNS)
    return sum(character in letters for character in high.decode(page, errors="replace")) / max(len(high), 1)
