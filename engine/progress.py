"""How long work reports its progress and learns that it was cancelled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.errors import CancelledError


@dataclass(frozen=True)
class Progress:
    """Long work calls update() or check() at least every 0.2 s; both raise once it is cancelled."""

    on_update: Callable[[float, str], None] = lambda fraction, status: None
    on_partial: Callable[[object], None] = lambda result: None
    is_cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0
    end: float = 1.0

    def check(self) -> None:
        if self.is_cancelled():
            raise CancelledError

    def update(self, fraction: float, status: str = "") -> None:
        self.check()
        self.on_update(self._overall(fraction), status)

    def part(self, start: float, end: float) -> Progress:
        """The progress of a step that takes this stretch of the whole."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def publish(self, result: object) -> None:
        """Hand over an early result while the work goes on."""
        self.check()
        self.on_partial(result)

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.end - self.start)


SILENT = Progress()
