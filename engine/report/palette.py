"""Colour-blind-safe colours, after Okabe and Ito and Paul Tol. A mode keeps its colour in every plot."""

import zlib
from dataclasses import dataclass

from engine.report.plots import ColourKey, Tone

COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#999933", "#AA4499", "#44AA99", "#CC6677",
)  # fmt: skip
GREY = "#8A8A8A"
_TONES_ON_LIGHT = {Tone.PALE: "#ECEEF1", Tone.ALERT: "#C2410C", Tone.QUIET: "#B4BEC8"}
_TONES_ON_DARK = {Tone.PALE: "#30343A", Tone.ALERT: "#F0844A", Tone.QUIET: "#5C6670"}
_BLUE_ON_DARK = "#3D9BDB"  # takes the place of the first colour, which is too dark there


@dataclass(frozen=True)
class Palette:
    """Gives the colours that a plot asks for, on a light or a dark background."""

    modes: tuple[str, ...] = ()  # all of the dataset's, so that a selection does not change their colours
    ink: str = "#333333"  # the neutral colour
    is_dark: bool = False

    def colour(self, key: ColourKey) -> str:
        """Return the colour for a number, a mode, a tone or None, as text such as "#0072B2"."""
        if key is None:
            return self.ink
        if isinstance(key, Tone):
            return _TONES_ON_DARK[key] if self.is_dark else _TONES_ON_LIGHT[key]
        if key == "Other":
            return GREY
        number = self._number_of_mode(key) if isinstance(key, str) else key
        index = number % len(COLOURS)
        if self.is_dark and index == 0:
            return _BLUE_ON_DARK
        return COLOURS[index]

    def _number_of_mode(self, mode: str) -> int:
        """Return the mode's position. An unknown mode gets a checksum of its name, which is the same in every run."""
        return self.modes.index(mode) if mode in self.modes else zlib.crc32(mode.encode())
