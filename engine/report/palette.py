"""Colour-blind-safe colours, after Okabe and Ito and Paul Tol. A mode keeps its colour in every plot."""

import zlib
from dataclasses import dataclass

from engine.report.plots import Colour, Tone

COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#999933", "#AA4499", "#44AA99", "#CC6677",
)  # fmt: skip
GREY = "#8A8A8A"
_TONES = {
    Tone.PALE: ("#ECEEF1", "#30343A"),
    Tone.ALERT: ("#C2410C", "#F0844A"),
    Tone.QUIET: ("#B4BEC8", "#5C6670"),
}  # on white, and on dark
_BLUE_ON_DARK = "#3D9BDB"


@dataclass(frozen=True)
class Palette:
    modes: tuple[str, ...] = ()  # all of the dataset's, so that a selection does not change their colours
    ink: str = "#333333"
    is_dark: bool = False

    def colour(self, key: Colour) -> str:
        if key is None:
            return self.ink
        if isinstance(key, Tone):
            return _TONES[key][self.is_dark]
        if key == "Other":
            return GREY
        if isinstance(key, str):
            key = self.modes.index(key) if key in self.modes else zlib.crc32(key.encode())
        return _BLUE_ON_DARK if self.is_dark and not key % len(COLOURS) else COLOURS[key % len(COLOURS)]
