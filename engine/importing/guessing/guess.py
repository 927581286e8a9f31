"""A mapping that is being guessed, with the evidence for it. The package `filling` fills its roles."""

from dataclasses import dataclass, field, replace

from engine.importing.guessing.survey import Candidate, Headers, Survey
from engine.importing.mapping import Layout, Mapping, Role

# The points that a candidate needs to be taken. A log needs a date, so nearly any date will do.
LEAST_POINTS = {
    Role.START: -0.5,
    Role.TYPE: 2.9,
    Role.ASSET: 1.7,
    Role.DOWNTIME: 3.0,
    Role.END: 3.0,
    Role.COST: 2.4,
    Role.MODE: 2.4,
    Role.ORDER: 2.5,
}
_LEAST_POINTS_OF_OTHER_ROLES = 1.5
_OBJECTION_MARGIN = 2  # a candidate with an objection gives way to one that comes within these points


@dataclass(eq=False)
class Guess:
    """A mapping, with the evidence for it."""

    mapping: Mapping
    survey: Survey  # of all rows
    failures: Survey  # of the rows that the mapping counts as failures
    given: dict[Role, Headers]  # the roles that are not open to the guess
    candidates: dict[Role, list[Candidate]] = field(default_factory=dict)  # by role, best first

    def headers(self, role: Role) -> Headers:
        """Return the headers of the columns that fill the role."""
        return self.mapping.headers(role)

    def taken_headers(self, but: Role | None = None) -> set[str]:
        """Return the headers of the columns that fill any role but this one."""
        return {header for role, headers in self.mapping.columns.items() if role != but for header in headers}

    @property
    def is_dated_log(self) -> bool:
        """Return whether each row is an event with a date."""
        return bool(self.headers(Role.START)) and self.mapping.layout is Layout.EVENTS

    @property
    def has_open_roles(self) -> bool:
        """Return whether any role is left to guess. A saved mapping gives them all."""
        return len(self.given) < len(Role)

    def choose(self, role: Role, candidates: list[Candidate]) -> Headers:
        """Fill the role with the best candidate that has enough points, and return the role's headers.

        A candidate with an objection is passed over. Only the date and the asset fall back on one.
        """
        self.candidates[role] = candidates
        least_points = LEAST_POINTS.get(role, _LEAST_POINTS_OF_OTHER_ROLES)
        enough = [candidate for candidate in candidates if candidate.points >= least_points]
        for candidate in enough:
            if not candidate.objection and candidate.points > enough[0].points - _OBJECTION_MARGIN:
                return self.fill(role, candidate.headers)
        return self.fill(role, enough[0].headers if enough and role in (Role.START, Role.ASSET) else ())

    def fill(self, role: Role, headers: Headers) -> Headers:
        """Give the role these columns unless it is given already, and return the role's headers."""
        if role not in self.given:
            self.change(columns=_filled_roles(self.mapping.columns | {role: headers}))
        return self.headers(role)

    def change(self, **parts: object) -> None:
        """Replace parts of the mapping."""
        self.mapping = replace(self.mapping, **parts)  # type: ignore[arg-type]


def _filled_roles(roles: dict[Role, Headers]) -> dict[Role, Headers]:
    return {role: headers for role, headers in roles.items() if headers}


def new_guess(survey: Survey, mapping: Mapping, roles: dict[Role, Headers]) -> Guess:
    """Return a guess in which these roles are given, with their headers spelled as in the table."""
    given = {role: tuple(map(survey.sample.require_header, headers)) for role, headers in roles.items()}
    return Guess(replace(mapping, columns=_filled_roles(given)), survey, survey, given)
