"""The plots of the warranty rule."""

import numpy as np

from engine.analyses.warranty.fitting import Decision
from engine.models.decisions.warranty import type_two_error
from engine.report import phrases
from engine.report.plots import Axis, Marker, Plot, Scale, Series, Style

_K_AXIS = Axis("Failures before deciding (k)")
_REFERENCE_RATIOS = (2, 3, 5, 10)


def warranty_plots(decision: Decision) -> list[Plot]:
    policy, rules = decision.policy, decision.rules
    reach = max(20, 3 * int(rules.k[rules.best])) if rules else 20
    k = np.unique(np.linspace(1, reach, 200).round())
    curves = [
        Series(f"λₐ/λ₀ = {ratio}", k, type_two_error(k, ratio, policy.alpha), Style.DASHED, colour)
        for colour, ratio in enumerate(_REFERENCE_RATIOS, 1)
    ]
    curves.append(Series(f"Yours, {phrases.number(policy.ratio)}", k, type_two_error(k, policy.ratio, policy.alpha)))
    note = "The worse the lemons are, the fewer failures it takes to tell them from sound machines."
    missed = Plot("Lemons missed", _K_AXIS, Axis("Type II error", Scale.PERCENT), tuple(curves), note)
    if not rules:
        return [missed]
    shown = rules.k <= reach
    k, cost = rules.k[shown], rules.cost[shown]
    layers = (
        Series("With the rule", k, cost),
        Series("Best k", rules.k[rules.best], rules.cost[rules.best], Style.POINTS, 1),
        Marker("Never replacing", policy.cost_of_never_replacing, horizontal=True),
    )
    note = "Deciding early misses lemons; deciding late pays for their repairs."
    total = Plot("Cost against k", _K_AXIS, Axis("Expected cost per machine"), layers, note)
    curve = Series("", k, rules.error_cost[shown]), Marker("Best k", rules.k[rules.best])
    note = "What replacing sound machines and keeping lemons cost together. The best k is its lowest point."
    return [total, Plot("Cost of errors", _K_AXIS, Axis("Cost per machine"), curve, note), missed]
