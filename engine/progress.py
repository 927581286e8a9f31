"""How long work reports its progress and learns that it was cancelled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.errors import CancelledError


@dataclass(frozen=True)
class Progress:
    """The link between long work and whoever waits for it.

    The work calls update() or check() at least every 0.2 s. Both raise CancelledError once the user cancels.
    """

    on_update: Callable[[float, str], None] = lambda fraction, status: None
    on_partial: Callable[[object], None] = lambda result: None
    is_cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0  # the fraction of the whole job that is done when this step begins
    end: float = 1.0  # and when it ends

    def check(self) -> None:
        """Raise CancelledError if the work was cancelled."""
        if self.is_cancelled():
            raise CancelledError

    def update(self, fraction: float, status: str = "") -> None:
        """Report the fraction of this step that is done, from 0 to 1, with a few words on what is going on."""
        self.check()
        self.on_update(self._fraction_of_job(fraction), status)

    def part(self, start: float, end: float) -> Progress:
        """Return the Progress of a smaller step, which takes this one from the fraction `start` to `end`."""
        return replace(self, start=self._fraction_of_job(start), end=self._fraction_of_job(end))

    def publish(self, result: object) -> None:
        """Hand over an early result while the work goes on."""
        self.check()
        self.on_partial(result)

    def _fraction_of_job(self, fraction_of_step: float) -> float:
        return self.start + fraction_of_step * (self.end - self.start)


SILENT = Progress()  # reports to nobody, and is never cancelled
