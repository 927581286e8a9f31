"""The tiles of a question that has made none itself: a few of its figures, with their bounds."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.options import TIME_UNIT
from engine.report import phrases
from engine.report.tile import Tile

_SHARE = "%"


@dataclass(frozen=True)
class KeyNumber:
    figure: str
    label: str
    unit: str = ""

    def show(self, value: float | str, time_unit: str) -> str:
        if isinstance(value, str):
            return value
        if self.unit == _SHARE:
            return phrases.percent(value)
        return f"{phrases.number(value)} {self.unit.replace(TIME_UNIT, time_unit)}".rstrip()


_FAILURES, _DOWNTIME, _COST = (
    KeyNumber("failures", "Failures"),
    KeyNumber("downtime_hours", "Downtime", "h"),
    KeyNumber("cost", "Cost"),
)
_KEY_NUMBERS = {
    "overview": (
        _FAILURES,
        KeyNumber("mtbf", "MTBF", TIME_UNIT),
        _DOWNTIME,
        KeyNumber("mttr_hours", "MTTR", "h"),
        _COST,
    ),
    "trend": (KeyNumber("mtbf", "MTBF at present, on the fitted curve", TIME_UNIT),),
    "warranty": (
        KeyNumber("saving", "Saving per machine"),
        KeyNumber("type_1_error", "Sound machines replaced", _SHARE),
        KeyNumber("type_2_error", "Lemons missed", _SHARE),
    ),
    "burn-in": (KeyNumber("screening_time", "Burn-in", TIME_UNIT), KeyNumber("early_failures", "Early failures")),
    "forecast": (KeyNumber("horizon", "In the next", TIME_UNIT), KeyNumber("expected", "Failures"), _DOWNTIME, _COST),
    "overhaul": (KeyNumber("interval", "Overhaul every", TIME_UNIT), KeyNumber("saving", "Saving", _SHARE)),
}


def key_tiles(question: str, figures: Mapping[str, float | str], time_unit: str) -> list[Tile]:
    def tile(key: KeyNumber) -> Tile:
        bounds = [figures[name] for side in ("lower", "upper") if (name := f"{key.figure}.{side}") in figures]
        note = " to ".join(key.show(own, "") for own in bounds) if len(bounds) == 2 else ""
        return Tile(key.label, key.show(figures[key.figure], time_unit), note and f"bounds: {note}")

    return [tile(key) for key in _KEY_NUMBERS.get(question, ()) if key.figure in figures]
