"""Decides which failure modes to fit, from the causes that a log names.

A cause is an entry in the log's column of modes. It may name one mode, several as in "A|B", or none as in "?". A cause
that allows several modes is called masked.
"""

import numpy as np

from engine.arrays import Bools
from engine.log.event_log import NO_MODE, EventLog
from engine.modes.proposal import UNMATCHED_MODE
from engine.text import phrases
from engine.text.normalizing import fold_name

_UNKNOWN_CAUSES = {"?", "unknown", "masked", fold_name(NO_MODE)}
_MOST_MODES = 12  # with more, the rare ones are combined into the last


def modes_to_fit(
    log: EventLog, new_names: dict[str, str], first_mode: str, warnings: list[str]
) -> tuple[list[str], Bools]:
    """Return the names of the modes, and which of them each of the log's causes allows (causes × modes).

    `first_mode` comes first, and then the commonest. Modes that get the same name from `new_names` become one.
    """
    modes_by_cause = _modes_named_by_each_cause(log, new_names)
    failure_counts = np.bincount(log.failures.mode, log.failures.count, len(log.modes))
    age_sums = np.bincount(log.failures.mode, log.failures.age, len(log.modes))

    def sort_key(name: str) -> tuple[bool, float, float, str]:
        """The ages decide between equal counts, so that the order hardly ever depends on the names."""
        is_certain = [modes == {name} for modes in modes_by_cause]
        return name != first_mode, -failure_counts[is_certain].sum(), age_sums[is_certain].sum(), name

    names = sorted(set().union(*modes_by_cause), key=sort_key) or [NO_MODE]
    if len(names) > _MOST_MODES:
        rare = set(names[_MOST_MODES - 1 :]) - {UNMATCHED_MODE}
        warnings.append(f"Combined as '{UNMATCHED_MODE}', for being rare: {phrases.listing(sorted(rare))}.")
        modes_by_cause = [{UNMATCHED_MODE if name in rare else name for name in modes} for modes in modes_by_cause]
        names = list(dict.fromkeys([*names[: _MOST_MODES - 1], UNMATCHED_MODE]))
    # An unknown cause names no mode, and so allows them all.
    return names, np.array([[not modes or name in modes for name in names] for modes in modes_by_cause])


def _modes_named_by_each_cause(log: EventLog, new_names: dict[str, str]) -> list[set[str]]:
    """Return the modes that each entry of `log.modes` names, under their new names. An unknown cause names none."""
    for old_name in new_names:
        log.mode_index(old_name)  # refuses a name that the log does not have
    renamed = {fold_name(old_name): new_name for old_name, new_name in new_names.items()}
    # A mode that already has one of the new names, in any letter case, joins the others of that name.
    renamed |= {fold_name(new_name): new_name for new_name in new_names.values() if fold_name(new_name) not in renamed}
    spellings = {fold_name(cause): cause for cause in log.modes} | renamed

    def modes_named_by(cause: str) -> set[str]:
        if fold_name(cause) in _UNKNOWN_CAUSES and fold_name(cause) not in renamed:
            return set()
        return {spellings.get(fold_name(name), name.strip()) for name in cause.split("|") if name.strip()}

    return [modes_named_by(cause) for cause in log.modes]
