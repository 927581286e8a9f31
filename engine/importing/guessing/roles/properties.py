"""Evidence for the lesser roles, which need a caption: counts, sockets, and an asset's group and service."""

import numpy as np

from engine.importing.guessing.headers import KNOWN, caption_evidence
from engine.importing.guessing.survey import Candidate, Captions, Column, Survey, ranking


def property_candidates(
    survey: Survey, taken: set[str], role: str, start: Captions, asset: Captions
) -> list[Candidate]:
    def is_constant(column: Column) -> bool:
        return survey[asset[-1]].determines(column) > 0.9 if asset else len(column.values) == 1

    def suits(column: Column, points: float) -> bool:
        match role:
            case "count":  # in a work order, "Quantity" is parts and "Frequency" an interval
                is_named = points > 4 and "frequency" not in column.caption.casefold()
                return column.kinds.numbers > 0.9 and (is_named if start else points > 4 or points == 1.5)
            case "hours_per_week":
                return column.kinds.numbers > 0.8
            case "socket":
                return column.is_label and points > 2
            case "group":
                return (
                    column.is_label and points > 2 and len(column.values) <= 50 and (not asset or is_constant(column))
                )
        if not column.kinds.written_dates or points <= 2 or not start:
            return False
        gaps = survey.moments((column.caption,)) - np.floor(survey.moments(start))
        wrong = np.mean((gaps >= 1 if role == "since" else gaps < 0)[~np.isnan(gaps)]) if np.isfinite(gaps).any() else 0
        # A few slips are for the user to mend, but only under a caption that leaves no doubt.
        ends_a_repair = role == "until" and caption_evidence("end", column.caption) >= points - 0.5
        return (
            not ends_a_repair and (not asset or is_constant(column)) and float(wrong) <= 0.3 * (points >= KNOWN - 0.1)
        )

    scored = ((column, caption_evidence(role, column.caption)) for column in survey.columns(taken))
    return ranking(Candidate((c.caption,), points) for c, points in scored if points >= 1.5 and suits(c, points))
