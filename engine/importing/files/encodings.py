"""Decodes the bytes of a text file.

A byte order mark or a declaration names the encoding. Without either, it is guessed from the letters that result.
"""

import codecs
import re
from contextlib import suppress

from engine.errors import InputError

SAMPLE_BYTES = 200_000  # enough to guess a file's encoding and separator
ENCODINGS = {  # those that the user can choose from, with their labels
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
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark is the start of this one
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""<(?:meta|\?xml)\b[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
# Windows writes its own, larger character sets under the names of the standard ones.
_WINDOWS_SUPERSETS = {
    "ascii": "cp1252", "iso8859-1": "cp1252", "iso8859-9": "cp1254", "shift_jis": "cp932", "euc_kr": "cp949",
    "gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950",
}  # fmt: skip
# An alphabet here is the letters beyond ASCII that one language uses.
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_ALPHABETS = ("äöüß", "áéíóúñü", "àâçéèêëîïôùûüœ", "áàâãçéêíóôõú", "àèéìòù", "åäöøæé", "áðéíóúþæö")
_WESTERN_LETTERS = "".join(_WESTERN_ALPHABETS)
_OTHER_ALPHABETS = {
    "cp1250": ("áéíóöőúüű", "ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâî",),
}
_COMMON_SIGNS = "€£°ºªµ–’“”\xa0"

_HEAD_BYTES = 4000  # searched for a declaration, and for the zero bytes of UTF-16
_LEAD_IN_BYTES = 100  # of the sample, before the first byte beyond ASCII
_PADDING = "\x00\x1a"  # old programs end a file with these
_MAX_SHARE_OF_CONTROL_CHARACTERS = 0.01  # a file with more is binary
_MIN_CHARACTERS_PER_UTF8_ERROR = 3
_MAX_SHARE_IN_RUNS = 0.3  # accents stand alone, but Cyrillic or Chinese bytes come in runs
_MIN_WESTERN_FIT = 0.8
_MIN_OTHER_FIT = 0.9  # higher, because Western files are much commoner


def decode(file_name: str, content: bytes, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """Return the text, and a note for the user if its encoding is a guess that is worth checking.

    `encoding` is the user's choice. Only a byte order mark overrules it.
    """
    known = _encoding_by_mark(content) or encoding or _unmarked_utf16(content)
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(_windows_superset(known or "utf-8"))
    except LookupError:
        raise InputError(f"There is no encoding named '{encoding}'.") from None
    except UnicodeError:
        if known:
            raise InputError(f"{file_name} is damaged, or is not {known} text.") from None
        text, notes = _decode_by_guess(file_name, content)
    if _is_binary(text):
        raise InputError(f"{file_name} is damaged, or is not a spreadsheet or a text file.")
    return text.lstrip("\ufeff").rstrip(_PADDING), notes


def _decode_by_guess(file_name: str, content: bytes) -> tuple[str, tuple[str, ...]]:
    declared = _declared_encoding(content)
    encoding = declared or _guess_code_page(content)
    text = content.decode(encoding, errors="replace")
    if encoding in ("cp1252", declared) and "\ufffd" not in text:
        return text, ()
    note = f"{file_name} does not state its encoding and was read as {encoding}. If names look wrong, choose another."
    return text, (note,)


def _is_binary(text: str) -> bool:
    sample = text[:SAMPLE_BYTES].rstrip(_PADDING)
    return len(re.findall(r"[\x00-\x08\x0e-\x19]", sample)) > _MAX_SHARE_OF_CONTROL_CHARACTERS * len(sample)


def _windows_superset(encoding: str) -> str:
    """Return the encoding that Windows means by this name. Raise LookupError if Python does not know the name."""
    name = codecs.lookup(encoding).name
    return _WINDOWS_SUPERSETS.get(name, name)


def _encoding_by_mark(content: bytes) -> str:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), "")


def _unmarked_utf16(content: bytes) -> str:
    """Return the kind of UTF-16, or "". In Latin text, most high bytes are zero and hardly any low bytes are."""
    head = content[:_HEAD_BYTES]
    even, odd = head[0::2], head[1::2]
    for high_bytes, low_bytes, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        characters = len(head) / 2
        if high_bytes.count(0) > characters / 2 and low_bytes.count(0) < characters / 20:
            return encoding
    return ""


def _declared_encoding(content: bytes) -> str:
    """Return the code page that an HTML or XML file declares, if its bytes fit it. Otherwise return ""."""
    if match := _DECLARATION.search(content[:_HEAD_BYTES]):
        with suppress(LookupError, UnicodeError):
            encoding = _windows_superset(match[1].decode())
            content.decode(encoding)
            return "" if encoding.startswith("utf") else encoding
    return ""


def _guess_code_page(content: bytes) -> str:
    """Return the likeliest encoding of bytes that are not valid UTF-8."""
    first_non_ascii = re.search(rb"[\x80-\xff]", content)
    sample_start = max(first_non_ascii.start() - _LEAD_IN_BYTES, 0) if first_non_ascii else 0
    sample = content[sample_start : sample_start + SAMPLE_BYTES]
    if _is_damaged_utf8(sample):
        return "utf-8"
    non_ascii = re.sub(rb"[\x00-\x7f]+", b"", sample)
    western_page = max(_WESTERN_PAGES, key=lambda page: _share_in_alphabet(non_ascii, page, _WESTERN_LETTERS))
    if page := _latin_code_page(sample, non_ascii, western_page):
        return page
    from charset_normalizer import from_bytes  # late: rarely needed

    # A cut through a character would rule its encoding out, so only whole lines are passed on.
    if sample_start:
        sample = sample[sample.find(b"\n") + 1 :]
    whole_lines = sample[: sample.rfind(b"\n") + 1] or sample
    match = from_bytes(whole_lines, cp_isolation=list(ENCODINGS)).best() or from_bytes(whole_lines).best()
    return _windows_superset(match.encoding) if match else western_page


def _is_damaged_utf8(sample: bytes) -> bool:
    """Return whether most characters beyond ASCII are valid UTF-8, so that only a few bytes are damaged."""
    text = sample.decode(errors="replace")
    return sum(not character.isascii() for character in text) > _MIN_CHARACTERS_PER_UTF8_ERROR * text.count("\ufffd")


def _latin_code_page(sample: bytes, non_ascii: bytes, western_page: str) -> str:
    """Return the code page in which the bytes beyond ASCII are the accents of one language, or ""."""
    bytes_in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if bytes_in_runs >= _MAX_SHARE_IN_RUNS * len(non_ascii):
        return ""
    # In Portuguese an e follows õ. Elsewhere that byte is more likely the Hungarian ő.
    share_not_portuguese = len(re.findall(rb"[\xf5\xd5](?![eE])", sample)) / len(non_ascii)
    western_fits = []
    for alphabet in _WESTERN_ALPHABETS:
        fit = _share_in_alphabet(non_ascii, western_page, alphabet)
        western_fits.append(fit - share_not_portuguese if "õ" in alphabet else fit)
    other_fit, other_page = max(
        (_share_in_alphabet(non_ascii, page, alphabet), page)
        for page, alphabets in _OTHER_ALPHABETS.items()
        for alphabet in alphabets
    )
    reads_differently = non_ascii.decode(other_page, "replace") != non_ascii.decode(western_page, "replace")
    if other_fit > max(*western_fits, _MIN_OTHER_FIT) and reads_differently:
        return other_page
    return western_page if _share_in_alphabet(non_ascii, western_page, _WESTERN_LETTERS) >= _MIN_WESTERN_FIT else ""


def _share_in_alphabet(non_ascii: bytes, page: str, alphabet: str) -> float:
    """Return the share of the bytes that are letters of the alphabet, or common signs, in this code page."""
    letters = set(alphabet + alphabet.upper() + _COMMON_SIGNS)
    if "ı" in alphabet:
        letters.add("İ")  # the Turkish capital of i, which upper() does not give
    return sum(character in letters for character in non_ascii.decode(page, errors="replace")) / max(len(non_ascii), 1)
