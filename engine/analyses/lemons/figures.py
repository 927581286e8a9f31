"""The figures of the lemons analysis."""

import numpy as np

from engine.analyses.lemons.fitting import Lemons
from engine.analyses.lemons.simulations import PARAMETERS, Simulations
from engine.arrays import Floats
from engine.models.lemons.exploring import dispersion_test, machine_shapes


def lemon_figures(lemons: Lemons, simulations: Simulations, two_groups: Floats) -> dict[str, float | str]:
    mixture, gamma, shapes = lemons.mixture, lemons.gamma, machine_shapes(lemons.histories)
    dispersion, common = dispersion_test(lemons.histories.counts, lemons.expected), shapes.common_test()
    figures = {
        "lemons": len(lemons.suspects),
        "differ.p": lemons.p,
        "bunching": lemons.bunching.factor,
        "lr.statistic": mixture.statistic,
        "lr.p": simulations.p,
        "replicates": len(simulations.statistics),
        "dispersion.statistic": dispersion.statistic,
        "dispersion.p": dispersion.p,
        "conditional_beta": shapes.together().beta[0],
        "pooled.lambda": float(lemons.pooled.cumulative(1.0)),
        "pooled.beta": lemons.pooled.slope,
        "pooled.aic": lemons.pooled.aic,
        "mixture.aic": mixture.aic,
    }
    if common:
        figures |= {"common_beta.statistic": common.statistic, "common_beta.p": common.p}
    if gamma:
        figures |= {"gamma.beta": gamma.beta, "gamma.cv": gamma.variation, "gamma.aic": gamma.aic}
    for suffix, values in zip(("", ".se", ".lower", ".upper"), two_groups, strict=True):
        figures |= {name + suffix: value for name, value in zip(PARAMETERS, values, strict=True)}
    # What this fleet does not determine, such as bounds where there is no second group, is left out.
    known = {name: value for name, value in figures.items() if np.isfinite(value)}
    probabilities = zip(lemons.names, mixture.probability.tolist(), strict=False)
    return {"verdict": lemons.verdict.value, **known, **{f"asset.{name}.probability": xi for name, xi in probabilities}}
