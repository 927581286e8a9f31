"""Modes such as Other and Unknown, which say nothing about what went wrong."""

import re

import numpy as np

from engine.arrays import Bools
from engine.text.names import plain_letters

_WORDS = (
    "all|others?|unknown|unspecified|undetermined|undefined|unclassified|uncategori[sz]ed|unassigned|misc|"
    "miscellaneous|general|various|none|na|n a|tbd|tbc|0|no fault found|nff|under investigation|"
    "not (yet )?(known|specified|found|defined|assigned|coded|determined)|no (code|cause|reason|mode)|"
    "sonstige[sr]?|unbekannt|andere|diverses?|otr[oa]s?|desconocid[oa]|vari[oa]s|sin (definir|clasificar|especificar)|"
    "outr[oa]s?|desconhecid[oa]|diversos|autres?|inconnue?|divers|indetermine+|altr[oi]|sconosciuto|overige?|onbekend|"
    "anders|inne|nieznan[ay]|diger|bilinmeyen|lain lain|lainnya|прочее|прочие|другое|неизвестно|"
    "blank|empty|leeg|leer|vide|vacio|vazio|其他|其它|未知|その他|不明|기타|미상|일반"
)
_CODE, _NOUN = r"\w*\d\w* ", " (faults?|failures?|causes?|reasons?|problems?|unknown|other)"
_CATCH_ALL = re.compile(f"({_CODE})?({plain_letters(_WORDS)})({_NOUN})?")


def real_modes(modes: tuple[str, ...]) -> Bools:
    return np.array([not _CATCH_ALL.fullmatch(" ".join(re.findall(r"\w+", plain_letters(name)))) for name in modes])
