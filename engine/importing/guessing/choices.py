"""The few best ways to fill each role. The import dialog shows them, and the command line lists them."""

from dataclasses import dataclass

from engine.importing.guessing.guess import Guess
from engine.importing.guessing.survey import Headers
from engine.importing.mapping import Mapping, Role

OFFERED_ROLES = (Role.START, Role.ASSET, Role.DOWNTIME, Role.MODE, Role.TYPE, Role.COST)
MOST_CHOICES = 3


@dataclass(frozen=True)
class ColumnChoice:
    """One way to answer a question such as "Which machine failed?"."""

    role: Role  # that the columns fill; it is Role.END for a downtime that is the end minus the start
    headers: Headers
    objection: str = ""  # why the guess passed it over, as a clause

    def applied_to(self, mapping: Mapping) -> Mapping:
        """Return the mapping after the user has made this choice."""
        if self.role is Role.END:
            mapping = mapping.with_role(Role.DOWNTIME, ())
        return mapping.with_role(self.role, self.headers)


def best_choices(guess: Guess, role: Role) -> list[ColumnChoice]:
    """Return up to three choices for a role, the one in use among them. "No column" is not listed."""
    choices = {}
    if headers := guess.headers(role):
        choices[headers] = ColumnChoice(role, headers)
    elif role is Role.DOWNTIME and (end := guess.headers(Role.END)):
        choices[end] = ColumnChoice(Role.END, end)
    for candidate in guess.candidates.get(role, []):
        choices.setdefault(candidate.headers, ColumnChoice(role, candidate.headers, candidate.objection))
    return list(choices.values())[:MOST_CHOICES]
