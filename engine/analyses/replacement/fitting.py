"""Finds the best interval, and how far it and its saving could be off."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from engine.analyses.replacement.part import Part
from engine.arrays import Floats
from engine.models.decisions.replacing import CostCurve, Costs, log_ages
from engine.models.life.system import System
from engine.progress import Progress

if TYPE_CHECKING:
    from engine.analyses.replacement import Options

_FEWEST_FOR_A_HABIT = 2
_MOST_DRAWS = 4000
_FARTHEST_MEAN = 3  # times the oldest age


@dataclass(frozen=True, eq=False)
class Decision:
    part: Part
    costs: Costs | None
    confidence: float
    present: float | None
    curve: CostCurve | None = None
    interval: float = np.inf
    drawn: tuple[CostCurve, ...] = ()  # under other lives that the data allows

    @property
    def pays(self) -> bool:
        return bool(np.isfinite(self.interval))

    def bounds(self, values: Floats | list[float]) -> Floats:
        """Of something worked out for each drawn curve."""
        if not self.drawn:
            return np.full(2, np.nan)
        return np.quantile(
            values, [(1 - self.confidence) / 2, (1 + self.confidence) / 2], axis=0, method="inverted_cdf"
        )

    @cached_property
    def bounded_interval(self) -> Floats:
        """An infinite bound is never."""
        return np.append(self.interval, self.bounds([own.best_interval() for own in self.drawn]))

    @cached_property
    def shown_ages(self) -> Floats:
        """For the plots: around the best interval, or else around the usual life."""
        system, model = self.part.system, self.part.model
        middle = self.interval if self.pays else float(np.exp(min(system.log_quantile(0.6)[0], 600)))
        middle = min(middle, model.lives.oldest) if model and not self.pays else middle
        present = np.clip(self.present or middle, middle / 20, 20 * middle)
        return np.linspace(min(0.25 * middle, 0.9 * present), max(3 * middle, 1.1 * present), 150)

    def rate(self, interval: float) -> float:
        assert self.curve
        return float(self.curve.at(interval))

    def saving(self, against: float) -> Floats:
        """Of the advice, as a share of what another interval costs, with its bounds."""
        assert self.curve
        shares = [1 - float(np.divide(*own.at([self.interval, against]))) for own in (self.curve, *self.drawn)]
        return np.append(shares[0], self.bounds(shares[1:]))

    def failed_by(self, age: float) -> float:
        return float(-np.expm1(-self.part.system.cumulative_hazard(np.log(age))))

    def best_under(self, system: System) -> float:
        assert self.costs
        return CostCurve.of(system, self.costs, log_ages(system)).best_interval()


def _usual_interval(part: Part) -> float | None:
    """The age of the parts at the log's planned changes, if those follow a rule."""
    if not part.renewals or len(part.renewals.changed_at) < _FEWEST_FOR_A_HABIT:
        return None
    low, usual, high = np.quantile(part.renewals.changed_at, [0.25, 0.5, 0.75])
    return float(usual) if high - low <= usual else None


def decide(part: Part, costs: Costs | None, options: Options, warnings: list[str], progress: Progress) -> Decision:
    present, model = options.present_interval or _usual_interval(part), part.model
    if not costs:
        return Decision(part, None, options.confidence, present)
    y, drawn = log_ages(part.system), []
    curve = CostCurve.of(part.system, costs, y)
    interval = curve.best_interval() if part.wear.is_clear() else np.inf
    if model and np.isinf(interval) and part.system.log_mttf() > np.log(_FARTHEST_MEAN * model.lives.oldest):
        return Decision(part, costs, options.confidence, present)  # the cost of running to failure would be a guess
    if model:
        draws = model.fitted.draws(min(options.replicates, _MOST_DRAWS), np.random.default_rng(options.seed))
        for done, parameters in enumerate(draws):
            progress.update(done / len(draws), "Working out the bounds")
            with np.errstate(all="ignore"):
                own = CostCurve.of(model.fitted.system.at(parameters).only(part.kept), costs, y)
            drawn += [own] * bool(np.isfinite(own.rates).all())
    if model and np.inf > interval > model.lives.oldest:
        warnings.append(
            f"The best interval lies beyond the oldest age observed ({part.reach.say(model.lives.oldest)}), so it "
            "rests on the distribution. Lengthen the interval in steps."
        )
    return Decision(part, costs, options.confidence, present, curve, interval, tuple(drawn))
