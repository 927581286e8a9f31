"""Chooses a few modes by a transferable vote: the weakest is dropped, and its rows go to their next choice."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from engine.modes.options import Key

_LEAST_SHARE = 0.004
_LATER_CHOICE = 0.75
_PAIR = 2  # a part with its problem says twice as much


def choose(ballots: Mapping[tuple[Key, ...], int], most: int, fewest_for_term: float) -> Counter[Key]:
    """`ballots` give the number of rows for each order of preference. The result has the rows of each chosen mode.

    A term needs more rows than a concept, since a rare one is more likely a name than a mode.
    """
    named = Counter[Key]()
    for ballot, rows in ballots.items():
        named.update(dict.fromkeys(ballot, rows))
    total = sum(ballots.values())
    fewest = {key: fewest_for_term if isinstance(key, str) else _LEAST_SHARE * total for key in named}
    standing = {key for key, rows in named.items() if rows >= fewest[key]}
    piles: dict[Key, list[tuple[Key, ...]]] = defaultdict(list)
    votes = Counter[Key]()

    def cast(ballot: tuple[Key, ...]) -> None:
        if key := next((key for key in ballot if key in standing), None):
            piles[key].append(ballot)
            votes[key] += ballots[ballot]

    def strengths() -> dict[Key, float]:
        """With the rows that a mode stands to gain, or 'Pump' would be dropped before its rare parts came to it."""
        own = {key: votes[key] * (_PAIR if isinstance(key, tuple) and len(key) > 1 else 1.0) for key in standing}
        for loser in sorted(own, key=lambda key: (-own[key], str(key)))[most:]:
            for ballot in piles[loser]:
                for heir in standing.intersection(ballot) - {loser}:
                    own[heir] += _LATER_CHOICE * ballots[ballot]
        return own

    for ballot in ballots:
        cast(ballot)
    while weak := standing if len(standing) > most else {key for key in standing if votes[key] < fewest[key]}:
        strength = strengths()
        weakest = min(weak, key=lambda key: (strength[key], str(key)))
        standing.remove(weakest)
        votes.pop(weakest, None)
        for ballot in piles.pop(weakest, []):
            cast(ballot)
    return votes
