"""Fills the roles that every kind of log may have, such as the cost and the failure mode."""

from engine.importing.guessing.guess import Guess
from engine.importing.guessing.roles import downtime_hours, properties, relations
from engine.importing.guessing.roles.costs import cost_candidates
from engine.importing.guessing.roles.failure_modes import mode_candidates
from engine.importing.guessing.roles.labels import description_candidates, order_candidates
from engine.importing.guessing.survey import Headers
from engine.importing.mapping import Role


def fill_common_roles(guess: Guess, work_type: Headers) -> None:
    """Fill the roles that every kind of log may have. `work_type` is a column that may be the failure mode too."""
    survey = guess.survey
    failures = guess.failures
    asset = guess.headers(Role.ASSET)
    downtime = guess.headers(Role.DOWNTIME)
    guess.fill(Role.UNIT, downtime_hours.unit_column(failures, guess.taken_headers(Role.UNIT), downtime))
    guess.choose(Role.COST, cost_candidates(failures, guess.taken_headers(Role.COST)))
    guess.choose(Role.ORDER, order_candidates(failures, guess.taken_headers(Role.ORDER)))
    taken = guess.taken_headers(Role.MODE) | relations.totals_and_parts(failures)
    modes = mode_candidates(failures, survey, taken, asset, work_type, downtime)
    guess.choose(Role.MODE, modes)
    guess.choose(Role.DESCRIPTION, description_candidates(survey, guess.taken_headers(Role.DESCRIPTION)))
    weekly_hours = properties.hours_per_week_candidates(survey, guess.taken_headers(Role.HOURS_PER_WEEK))
    guess.choose(Role.HOURS_PER_WEEK, weekly_hours)
    guess.choose(Role.SOCKET, properties.socket_candidates(survey, guess.taken_headers(Role.SOCKET)))
    guess.choose(Role.GROUP, properties.group_candidates(survey, guess.taken_headers(Role.GROUP), asset))
