"""The speed of a screening of factors, and of the Andersen-Gill fit against that of SurPyval."""

import numpy as np

from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from tests.benchmarks.speed import load_peer, time_against_limit, time_against_peer
from tests.benchmarks.speed.models import peer_arrays
from tests.factor_logs import fleet_log
from tests.logs import answer

ASSETS = 2000
EVENTS = 100_000
COEFFICIENTS = np.array([0.4, -0.3, 0.2, 0.0, 0.1])


def measure():
    """Yield the time of the whole analysis, and that of the fit beside the peer."""
    rng = np.random.default_rng(0)
    design = np.column_stack([rng.integers(2, size=(ASSETS, 3)), rng.normal(size=(ASSETS, 2)).round(2)])
    rates = np.exp(design @ COEFFICIENTS)
    fields = dict(zip(("Supplier", "Site", "Duty", "Load", "Speed"), design.T, strict=True))
    log = fleet_log(rng, fields, rates / rates.mean(), failures_each=EVENTS / ASSETS)
    yield time_against_limit(
        "Factors: screening five fields on 1e5 events, with downtime", lambda: answer("drivers", log), 3
    )

    peer = load_peer()
    if not peer:
        return
    histories = log.histories()
    centred_design = design - design.mean(axis=0)
    peer_rows = peer_arrays(histories)

    def fit_ours():
        estimate = fit_andersen_gill(histories, centred_design, Ties.EFRON)
        return [estimate.compare(contrast) for contrast in np.eye(len(COEFFICIENTS))]

    def fit_peer():
        return peer.recurrent.AndersenGill.fit(Z=design[peer_rows["i"]], **peer_rows)

    comparisons = fit_ours()
    peer_fit = fit_peer()
    np.testing.assert_allclose(np.log([comparison.ratio for comparison in comparisons]), peer_fit.params, atol=1e-5)
    np.testing.assert_allclose([comparison.se for comparison in comparisons], peer_fit.standard_errors(), rtol=1e-3)
    yield time_against_peer("Andersen-Gill, 1e5 events and five factors", fit_ours, fit_peer, 5)
