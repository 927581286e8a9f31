"""The plots of the warranty rule. All have k on their horizontal axis."""

import numpy as np

from engine.analyses.warranty.fitting import WarrantyDecision
from engine.models.decisions.warranty import WarrantyPolicy, WarrantyRules, type_two_error
from engine.report.plots import Axis, AxisScale, Plot, ReferenceLine, Series, SeriesStyle
from engine.text import phrases

_K_AXIS = Axis("Failures before deciding (k)")
_SHORTEST_K_AXIS = 20
_REFERENCE_RATIOS = (2, 3, 5, 10)  # of λₐ/λ₀, drawn beside the user's


def warranty_plots(decision: WarrantyDecision) -> list[Plot]:
    """Return the plots of the costs and of the lemons missed. Where no rule pays, there is only the last."""
    policy = decision.policy
    rules = decision.rules
    if not rules:
        return [_missed_lemons_plot(policy, _SHORTEST_K_AXIS)]
    last_k = max(_SHORTEST_K_AXIS, 3 * rules.best_k)
    return [
        _total_cost_plot(policy, rules, last_k),
        _error_cost_plot(rules, last_k),
        _missed_lemons_plot(policy, last_k),
    ]


def _total_cost_plot(policy: WarrantyPolicy, rules: WarrantyRules, last_k: int) -> Plot:
    is_shown = rules.k <= last_k
    layers = (
        Series("With the rule", rules.k[is_shown], rules.total_cost[is_shown]),
        Series("Best k", rules.k[rules.best_index], rules.total_cost[rules.best_index], SeriesStyle.POINTS, 1),
        ReferenceLine("Never replacing", policy.cost_of_never_replacing, horizontal=True),
    )
    note = "Deciding early misses lemons; deciding late pays for their repairs."
    return Plot("Cost against k", _K_AXIS, Axis("Expected cost per machine"), layers, note)


def _error_cost_plot(rules: WarrantyRules, last_k: int) -> Plot:
    is_shown = rules.k <= last_k
    layers = (
        Series("", rules.k[is_shown], rules.error_cost[is_shown]),
        ReferenceLine("Best k", rules.k[rules.best_index]),
    )
    note = "What replacing sound machines and keeping lemons cost together. The best k is its lowest point."
    return Plot("Cost of errors", _K_AXIS, Axis("Cost per machine"), layers, note)


def _missed_lemons_plot(policy: WarrantyPolicy, last_k: int) -> Plot:
    k = np.unique(np.linspace(1, last_k, 200).round())
    curves = [
        Series(f"λₐ/λ₀ = {ratio}", k, type_two_error(k, ratio, policy.alpha), SeriesStyle.DASHED, colour)
        for colour, ratio in enumerate(_REFERENCE_RATIOS, 1)
    ]
    missed_share = type_two_error(k, policy.rate_ratio, policy.alpha)
    curves.append(Series(f"Yours, {phrases.number(policy.rate_ratio)}", k, missed_share))
    note = "The worse the lemons are, the fewer failures it takes to tell them from sound machines."
    return Plot("Lemons missed", _K_AXIS, Axis("Type II error", AxisScale.PERCENT), tuple(curves), note)
