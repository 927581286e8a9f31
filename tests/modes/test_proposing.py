from dataclasses import replace

import numpy as np
import pytest

from engine.errors import CancelledError, InputError
from engine.importing.failure_texts import failure_texts_of
from engine.importing.importer import ImportHints, import_files
from engine.modes.proposal import LabelSource, ModeBasis
from engine.modes.proposing import propose_modes
from engine.modes.review import make_review
from engine.modes.rules import ModeRules
from engine.progress import Progress
from tests.logs import shared_file
from tests.modes.texts import PLANT, failures_from, labels_of, proposed_modes


def test_the_user_chooses_the_problem_the_part_or_both():
    texts = ["hose leaking", "bearing noisy", "replace hose", "oil leak"]
    assert proposed_modes(texts, ModeBasis.PROBLEM) == ["Leak", "Noise", "Other", "Leak"]
    assert proposed_modes(texts, ModeBasis.PART) == ["Hose or pipe", "Bearing", "Hose or pipe", "Other"]
    assert proposed_modes(texts, ModeBasis.BOTH) == ["Hose or pipe: Leak", "Bearing: Noise", "Hose or pipe", "Leak"]


def test_a_log_that_names_only_parts_gets_parts():
    assert proposed_modes(["replace hose", "new bearing", "change belt"]) == ["Hose or pipe", "Bearing", "Belt"]


def test_a_rare_part_counts_with_what_it_belongs_to():
    texts = ["hose"] * 5 + ["pump"] * 4 + ["pump seal", "battery", "fuse", "wiring", "toilet"]
    assert proposed_modes(texts, ModeBasis.PART, 3)[9:] == ["Pump", "Electrics", "Electrics", "Electrics", "Other"]


def test_modes_are_named_in_the_language_of_the_log():
    assert proposed_modes(["fuga de aceite", "eje desgastado", "goteo en la tapa"]) == ["Fuga", "Desgaste", "Fuga"]


def test_an_unlisted_language_gets_its_own_terms_but_no_names():
    words = ("laakeri", "laakerit", "Laakerin", "laakeri", "hihna", "hihnat", "hihna", "hihnan")
    texts = [f"{word} {'Tampere' if number % 2 else ''} {number}" for number, word in enumerate(words)]
    assert proposed_modes(texts, name_words=frozenset({"tampere"})) == ["Laakeri"] * 4 + ["Hihna"] * 4


def test_terms_are_found_in_a_script_without_spaces():
    belt = "สายพาน"
    pump = "ปั๊มน้ำ"
    texts = [f"{belt}ขาด", f"เปลี่ยน{belt}", f"ตั้ง{belt}ใหม่", f"{pump}รั่ว", f"ซ่อม{pump}", f"ล้าง{pump}ดิบ"]
    assert proposed_modes(texts) == [belt] * 3 + [pump] * 3


def test_the_order_of_the_rows_changes_nothing():
    assert propose_modes(failures_from(PLANT), ModeRules()) == propose_modes(failures_from(PLANT[::-1]), ModeRules())


def test_modes_that_are_free_text_are_read_and_replaced():
    typed = [f"{what} at point {number}" for number in range(40) for what in ("leak", "crack")]
    assert proposed_modes([""] * 80, modes=typed) == ["Leak", "Crack"] * 40


def test_a_log_full_of_unknowns_has_them_filled_in():
    modes = proposed_modes(["oil leak", "cracked", "leaking"], modes=["Unknown", "Other", "Seal"])
    assert modes == ["Leak", "Crack", "Seal"]


def test_unsure_rows_come_in_groups_with_the_costliest_first():
    losses = np.array([1.0] * 20 + [5] * 4 + [7] * 4 + [100])
    failures = failures_from([*PLANT, "rusty"], losses=losses, loss_column="cost")
    review = make_review(failures, propose_modes(failures, ModeRules(), ModeBasis.PROBLEM, 2))
    assert [(group.title, group.rows) for group in review.mode_groups] == [("Leak", 12), ("Crack", 8), ("Other", 9)]
    assert [(group.title, group.mode, group.rows, group.loss) for group in review.unsure_groups] == [
        ("Corrosion", "Corrosion", 1, 100),
        ("“quimbat”", "", 4, 28),
        ("“zorbler”", "", 4, 20),
    ]


@pytest.mark.parametrize("text", ["?!", "12345", "<b>" * 5000, "a" * 100_000, "\ud800", "漏" * 3000])
def test_strange_text_is_never_an_error(text):
    failures = failures_from([text, text, text, "oil leak"])
    rules = propose_modes(failures, ModeRules(), ModeBasis.PROBLEM)
    assert make_review(failures, rules).total_rows == 4
    label = labels_of(failures, rules)[3]
    assert label.mode == "Leak"
    assert label.source == LabelSource.VOCABULARY


@pytest.mark.parametrize("texts", [[], ["", ""]])
def test_it_needs_descriptions(texts):
    with pytest.raises(InputError, match="no descriptions"):
        propose_modes(failures_from(texts), ModeRules())


def test_it_can_be_cancelled():
    with pytest.raises(CancelledError):
        propose_modes(failures_from(PLANT), ModeRules(), progress=Progress(is_cancelled=lambda: True))


def test_fifteen_modes_cover_three_quarters_of_the_excavators():
    dataset = import_files([shared_file("logs/excavators.csv")], ImportHints()).dataset
    assert dataset.wants_modes
    labelled = replace(dataset, rules=propose_modes(failure_texts_of(dataset), dataset.rules))
    codes, names = labelled.named_modes
    assert len(set(names) - {"Other"}) <= 15
    assert np.mean(codes != names.index("Other")) >= 0.75
