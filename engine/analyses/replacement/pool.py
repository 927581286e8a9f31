"""Failures of a repair log that are of no named part. They are said to be pooled before any advice is given."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.analyses.replacement.part import Part, take_costs
from engine.errors import UnsuitableError
from engine.models.decisions.replacing import Costs
from engine.modes.catch_all import real_modes
from engine.report import phrases
from engine.report.report import Finding

if TYPE_CHECKING:
    from engine.analyses.replacement import Options

IF_ONE_PART = "If they are all of one part"


def pooling(part: Part) -> Finding | None:
    if not part.model or not part.renewals or not part.log or (failures := part.failures) is None:
        return None
    if real_modes((name := part.model.lives.names[0],))[0]:
        return None
    assets = phrases.counted(len(np.unique(failures.asset)), "asset")
    which = f"the failures under '{name}'" if part.name else "every kind of failure"
    lead = f"No part is named, so this pools {which} on {assets}."
    step = "propose modes from the descriptions (Edit > Failure modes) or read a column of modes, and choose one"
    if real_modes(part.log.modes).any():
        step = "choose another mode"
    return Finding(f"{lead} For advice on a part, {step} under Part.", headline=lead)


def costs_of(part: Part, options: Options, warnings: list[str]) -> Costs | None:
    """The request for missing costs must not call a pool a part."""
    try:
        return take_costs(part, options, warnings)
    except UnsuitableError as error:
        if not (pool := pooling(part)):
            raise
        raise UnsuitableError(
            f"{pool.text} {IF_ONE_PART}, it wears out. Enter the cost of a planned change and the cost of a failure "
            "(--planned-cost, --failure-cost)."
        ) from error
