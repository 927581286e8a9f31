import numpy as np

from engine.models.factors.andersen_gill import Ties, fit_andersen_gill
from tests.benchmarks.speed import faster, surpyval, within
from tests.benchmarks.speed.models import peer_arrays
from tests.factor_logs import fleet_log
from tests.logs import answer

ASSETS, EVENTS, EFFECTS = 2000, 100_000, np.array([0.4, -0.3, 0.2, 0.0, 0.1])


def measure():
    rng = np.random.default_rng(0)
    design = np.column_stack([rng.integers(2, size=(ASSETS, 3)), rng.normal(size=(ASSETS, 2)).round(2)])
    rates = np.exp(design @ EFFECTS)
    fields = dict(zip(("Supplier", "Site", "Duty", "Load", "Speed"), design.T, strict=True))
    log = fleet_log(rng, fields, rates / rates.mean(), each=EVENTS / ASSETS)
    yield within("Factors: screening five fields on 1e5 events, with downtime", lambda: answer("drivers", log), 3)
    if not (peer := surpyval()):
        return
    histories, centred = log.histories(), design - design.mean(axis=0)
    rows = peer_arrays(histories)

    def ours():
        fit = fit_andersen_gill(histories, centred, Ties.EFRON)
        return [fit.compare(own) for own in np.eye(len(EFFECTS))]

    def theirs():
        return peer.recurrent.AndersenGill.fit(Z=design[rows["i"]], **rows)

    own, other = ours(), theirs()
    np.testing.assert_allclose([each.value for each in own], other.params, atol=1e-5)
    np.testing.assert_allclose([each.se for each in own], other.standard_errors(), rtol=1e-3)
    yield faster("Andersen-Gill, 1e5 events and five factors", ours, theirs, 5)
