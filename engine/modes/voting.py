"""Chooses a few modes by a transferable vote.

Each row votes for the modes that its description names, in order of preference. The weakest mode is dropped, and its
rows go to their next choice. This repeats until few enough modes are left, and each has enough rows.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping

from engine.modes.candidates import ModeKey

Ballot = tuple[ModeKey, ...]  # the modes that a description names, the best first

_MIN_CONCEPT_SHARE = 0.004  # of the rows; a rarer concept is not worth a mode
_LATER_CHOICE_WEIGHT = 0.75  # a row that a mode may gain counts less than one that it has
_PAIR_WEIGHT = 2  # a part with its problem says twice as much as either alone


def elect_modes(ballots: Mapping[Ballot, int], max_modes: int, min_rows_for_term: float) -> Counter[ModeKey]:
    """Return the chosen modes, each with its number of rows. `ballots` holds the number of rows for each ballot.

    A term needs more rows than a concept, because a rare term is more likely a name than a mode.
    """
    mentions = Counter[ModeKey]()
    for ballot, rows in ballots.items():
        mentions.update(dict.fromkeys(ballot, rows))
    min_rows_for_concept = _MIN_CONCEPT_SHARE * sum(ballots.values())
    min_rows = {mode: min_rows_for_term if isinstance(mode, str) else min_rows_for_concept for mode in mentions}

    count = _VoteCount(ballots, {mode for mode, rows in mentions.items() if rows >= min_rows[mode]})
    while True:
        if len(count.standing) > max_modes:
            droppable = count.standing
        else:
            droppable = {mode for mode in count.standing if count.votes[mode] < min_rows[mode]}
        if not droppable:
            return count.votes
        count.drop(count.weakest(droppable, max_modes))


class _VoteCount:
    """The modes that are still standing, and the ballots that each of them holds."""

    def __init__(self, ballots: Mapping[Ballot, int], standing: set[ModeKey]) -> None:
        self.standing = standing
        self.votes = Counter[ModeKey]()  # rows
        self._rows_of_ballot = ballots
        self._ballots_of_mode: dict[ModeKey, list[Ballot]] = defaultdict(list)
        for ballot in ballots:
            self._cast(ballot)

    def drop(self, mode: ModeKey) -> None:
        """Drop a mode, and pass its ballots on to their next choice."""
        self.standing.remove(mode)
        self.votes.pop(mode, None)
        for ballot in self._ballots_of_mode.pop(mode, []):
            self._cast(ballot)

    def weakest(self, modes: set[ModeKey], max_modes: int) -> ModeKey:
        """Return the weakest of some standing modes.

        A mode's strength includes the rows that it may gain from the likely losers. Otherwise 'Pump' would be dropped
        before the rows of its rare parts came to it.
        """
        strengths: dict[ModeKey, float] = {}
        for mode in self.standing:
            is_pair = isinstance(mode, tuple) and len(mode) > 1
            strengths[mode] = _PAIR_WEIGHT * self.votes[mode] if is_pair else self.votes[mode]
        strongest_first = sorted(strengths, key=lambda mode: (-strengths[mode], str(mode)))
        for loser in strongest_first[max_modes:]:
            for ballot in self._ballots_of_mode[loser]:
                for heir in self.standing.intersection(ballot) - {loser}:
                    strengths[heir] += _LATER_CHOICE_WEIGHT * self._rows_of_ballot[ballot]
        return min(modes, key=lambda mode: (strengths[mode], str(mode)))

    def _cast(self, ballot: Ballot) -> None:
        """Give a ballot to its first choice that is still standing, if it has one."""
        for mode in ballot:
            if mode in self.standing:
                self._ballots_of_mode[mode].append(ballot)
                self.votes[mode] += self._rows_of_ballot[ballot]
                return
