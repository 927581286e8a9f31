import pytest

from engine.errors import InputError
from engine.log.building import build_log
from engine.log.scope import EVERYTHING, Scope
from engine.views.digest import make_digest
from tests.sheets import dataset_of, lives_in

INSPECTED = "Lower,Upper,Count\n0,100,2\n100,200,5\n200,300,3\n300,,9\n"


@pytest.mark.parametrize(
    ("start", "end", "expected", "moved_edges"),
    [
        (100, 200, "100>100-200x5 100>200+x3 100>200+x9", 0),
        (None, 250, "0-100x2 100-200x5 200+x3 200+x9", 1),
        (150, None, "200>200-300x3 200>300+x9", 1),
    ],
)
def test_a_period_moves_inwards_to_the_inspections(tmp_path, start, end, expected, moved_edges):
    log = build_log(dataset_of(tmp_path, INSPECTED), Scope(start=start, end=end))
    assert lives_in(log) == sorted(expected.split())
    assert sum("at the inspection" in warning for warning in log.warnings) == moved_edges


def test_a_period_within_overlapping_intervals_is_refused(tmp_path):
    dataset = dataset_of(tmp_path, "Lower,Upper\n0,100\n50,200\n150,300\n300,\n")
    with pytest.raises(InputError, match="cuts through"):
        build_log(dataset, Scope(end=250))


def test_a_contradiction_is_marked_and_can_be_left_out(tmp_path):
    digest = make_digest(dataset_of(tmp_path, "Lower,Upper\n1,2\n9,5\n3,\n"), EVERYTHING)
    assert digest.log is None
    assert digest.unusable.tolist() == [False, True, False]
    assert "last seen working after" in digest.why_unusable(1)
    leave_out = digest.checks[0].remedies[0]
    assert lives_in(build_log(leave_out.apply())) == ["1-2", "3+"]


def test_units_that_have_all_survived_make_a_log(tmp_path):
    log = build_log(dataset_of(tmp_path, "Hours,Status\n800,Suspended\n900,Suspended\n"))
    assert log.extent() == "0 failures among 2 units, up to 900 hours"
