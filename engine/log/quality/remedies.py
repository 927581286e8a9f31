"""Something in a dataset that deserves a look, with remedies that take one click."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.arrays import Ints
from engine.log.dataset import Dataset


@dataclass(frozen=True)
class Remedy:
    label: str
    apply: Callable[[], Dataset]


@dataclass(frozen=True, eq=False)
class Check:
    title: str
    advice: str
    rows: Ints  # positions in dataset.events
    reason: Callable[[int], str]  # for one of the rows
    remedies: tuple[Remedy, ...] = ()
    needs_attention: bool = True
    details: tuple[str, ...] = ()  # where it concerns assets or periods rather than rows
    flaw: str = ""  # the key of the flaw of the logging that it shows
