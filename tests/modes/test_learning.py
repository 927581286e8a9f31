from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import logsumexp, softmax

from engine.modes.learning import logistic
from engine.modes.learning.examples import with_fresh_examples
from engine.modes.proposal import LabelSource, ModeBasis
from engine.modes.proposing import propose_modes
from engine.modes.rules import KeywordRule, ModeRules
from engine.progress import SILENT
from tests.benchmarks.mode_accuracy import cross_validate, read_phrases
from tests.logs import shared_file
from tests.modes.texts import CRACKS, LEAKS, PLANT, ZORBLERS, failures_from, labels_of

CODES = ["ELP"] * 12 + ["STD"] * 8 + ["Z"] * 4 + ["Q"] * 4


def test_the_fit_agrees_with_a_general_optimiser():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(60, 4)).astype(np.float32)
    classes = rng.integers(-1, 2, 60)

    def scores(flat):
        return np.column_stack([rows @ flat.reshape(4, 2), np.zeros(60)])

    def loss(flat):
        return (logsumexp(scores(flat), axis=1) - scores(flat)[np.arange(60), classes]).sum() + 0.25 * flat @ flat

    expected = softmax(scores(minimize(loss, np.zeros(8)).x), axis=1)[:, :2]
    weights = logistic.fit(csr_array(rows), classes, 2, 0.5, SILENT)
    assert logistic.probabilities(csr_array(rows), weights) == pytest.approx(expected, abs=0.01)


def test_blank_rows_take_the_codes_of_the_log_and_strangers_stay_unsure():
    failures = failures_from([*PLANT, "hose is leakng", "zorbler wonky", "paint the canteen"], CODES)
    rules = propose_modes(failures, ModeRules())
    assert rules.proposal.basis == ModeBasis.LOG
    assert failures.label(rules).modes.tolist() == [*CODES, "ELP", "Z", "Other"]
    sources = [label.source for label in labels_of(failures, rules)[27:30]]
    assert sources == [LabelSource.LOG, LabelSource.LEARNED, LabelSource.LEARNED]


def test_a_mode_that_nearly_all_rows_have_is_not_given_to_strangers():
    texts = [f"oil leak {number}" for number in range(200)]
    failures = failures_from([*texts, "crack", "paint the canteen"], ["Leak"] * 200 + ["Crack"])
    assert not labels_of(failures, propose_modes(failures, ModeRules()))[-1].is_sure


def test_the_log_beats_a_correction_which_beats_a_rule_which_beats_a_suggestion():
    failures = failures_from(["hose leak", "Hose, leak!", "hose leaking", "oil leak"], ["Logged"])
    rules = ModeRules(keywords=(KeywordRule(("hose",), "Ruled"),)).with_confirmed(["HOSE LEAK"], "Corrected")
    rules = propose_modes(failures, rules, ModeBasis.PROBLEM)
    assert failures.label(rules).modes.tolist() == ["Logged", "Corrected", "Ruled", "Leak"]
    assert failures.label(rules).is_suggested.tolist() == [False, False, False, True]
    assert failures.label(replace(rules, override=True)).modes[0] == "Corrected"


@pytest.mark.parametrize(
    "teach",
    [
        lambda rules: rules.with_confirmed(ZORBLERS[:3], "Zorbler"),
        lambda rules: replace(rules, keywords=(KeywordRule(("zorbler gone",), "Zorbler"),)),
    ],
    ids=["correction", "rule"],
)
def test_what_is_taught_spreads_to_like_rows_only(teach):
    failures = failures_from([*PLANT, "the zorbler has gone wonky"])
    rules = with_fresh_examples(failures, teach(propose_modes(failures, ModeRules(), ModeBasis.PROBLEM)))
    assert failures.label(rules).modes[20:].tolist() == ["Zorbler"] * 4 + ["Other"] * 4 + ["Zorbler"]
    assert labels_of(failures, rules)[-1].source == LabelSource.LEARNED


def test_the_vocabulary_alone_makes_the_model_sure_of_nothing():
    failures = failures_from([*(f"zorbler quimbat leak {number}" for number in range(50)), "zorbler quimbat"])
    label = labels_of(failures, propose_modes(failures, ModeRules(), ModeBasis.PROBLEM))[-1]
    assert label.mode == "Leak"
    assert not label.is_sure


def test_a_mode_can_be_renamed_merged_and_dropped():
    failures = failures_from(LEAKS[-2:] + CRACKS[:2])
    rules = propose_modes(failures, ModeRules(), ModeBasis.PROBLEM).with_confirmed([LEAKS[-2]], "Leak")
    for name, expected in (("Drip", "Drip"), ("Crack", "Crack"), ("", "Other")):
        renamed = rules.with_mode_renamed("Leak", name)
        assert failures.label(renamed).modes.tolist() == [expected] * 2 + ["Crack"] * 2
    proposed_again = propose_modes(failures, rules.with_mode_renamed("Crack", "Split"), ModeBasis.PROBLEM)
    assert failures.label(proposed_again).modes[-1] == "Split"


def test_published_phrases_are_learned():
    """A little under the means in docs/modes.md, which one shuffle may miss."""
    right, sure, right_if_sure = cross_validate(*read_phrases(shared_file("text/labelled_phrases.csv")), seed=0)
    assert right > 0.7
    assert sure > 0.42
    assert right_if_sure > 0.93
