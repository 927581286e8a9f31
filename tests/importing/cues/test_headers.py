"""Each weight of a header's terms puts some pair of headers in the right order."""

import pytest

from engine.importing.guessing.headers import TERM_WEIGHTS, header_evidence

# By role and the first term of a weight: a header, and one that is worse for that role.
PAIRS = {
    "asset": {
        "machine": ("Failed machine", "Line"),
        "serial": ("Serial code", "Line"),
        "unit": ("Pump", "Line"),
        "line": ("Line", "Area"),
        "place": ("Area", "Colour"),
        "number": ("Pump no", "Pump"),
        "name": ("Pump name", "Pump"),
        "kind": ("Line", "Machine type"),
        "part": ("Our machine", "Machine part"),
        "text": ("Our machine", "Machine description"),
        "person": ("Line", "Machine operator"),
        "cause": ("Line", "Machine cause"),
        "date": ("Pump", "Machine hours"),
        "key": ("Pump", "Asset object ID"),
    },
    "start": {
        "date": ("When", "Colour"),
        "start": ("Begin date", "Visit date"),
        "failure": ("Incident date", "Visit date"),
        "created": ("Call date", "Visit date"),
        "order": ("Ticket date", "Visit date"),
        "actual": ("Actual date", "Visit date"),
        "repair": ("Visit date", "Intervention date"),
        "end": ("Visit date", "End date"),
        "closed": ("Visit date", "Closing date"),
        "wait": ("Visit date", "Response date"),
        "planned": ("Visit date", "Due date"),
        "installed": ("Visit date", "Purchase date"),
        "machine": ("Visit date", "Machine date"),
    },
    "end": {
        "end": ("Resolved", "Closed"),
        "closed": ("Closed", "Visited"),
        "failure": ("Outage closed", "Closed"),
        "actual": ("Actual close", "Closed"),
        "start": ("Closed", "Closing started"),
        "planned": ("Closed", "Target finish"),
    },
    "downtime": {
        "stop": ("Delay", "Minutes"),
        "duration": ("Minutes", "Weight"),
        "failure": ("Lost minutes", "Minutes"),
        "work": ("Minutes", "Job minutes"),
        "unplanned": ("Unplanned delay", "Delay"),
        "total": ("Total delay", "Delay"),
        "planned": ("Minutes", "Planned delay"),
        "cost": ("Minutes", "Downtime cost"),
        "share": ("Minutes", "Labour minutes"),
        "start": ("Minutes", "Delay start"),
    },
    "cost": {
        "cost": ("Expense", "Price"),
        "price": ("Price", "Weight"),
        "total": ("Total expense", "Expense"),
        "share": ("Expense", "Labour cost"),
        "planned": ("Price", "Estimated cost"),
        "time": ("Expense", "Time charge"),
    },
    "type": {
        "work": ("Job class", "Class"),
        "kind": ("Job class", "Job"),
        "planned": ("Planned job", "Job"),
        "cause": ("Job reason", "Job"),
        "stop": ("Stop class", "Class"),
        "number": ("Job", "Job no"),
        "status": ("Job", "Job status"),
        "text": ("Job", "Job description"),
        "machine": ("Class", "Machine class"),
        "mode": ("Class", "Mode class"),
    },
    "mode": {
        "failure": ("Symptom", "Class"),
        "cause": ("Why", "Symptom"),
        "mode": ("Mechanism", "Class"),
        "part": ("Assembly", "Class"),
        "trade": ("Discipline", "Class"),
        "system": ("System", "Class"),
        "kind": ("Symptom class", "Symptom"),
        "stop": ("Stop class", "Class"),
        "number": ("Symptom", "Symptom code"),
        "text": ("Symptom", "Symptom text"),
        "place": ("Class", "Fault location"),
        "machine": ("Class", "Machine class"),
        "key": ("Symptom", "Symptom GUID"),
    },
    "description": {
        "text": ("Narrative", "Title"),
        "name": ("Title", "Colour"),
        "failure": ("Fault narrative", "Narrative"),
        "action": ("Remedy", "Colour"),
        "machine": ("Title", "Machine description"),
        "planned": ("Narrative", "Plan narrative"),
    },
    "order": {
        "order": ("Claim", "Ref"),
        "number": ("Claim no", "Claim"),
        "failure": ("Incident no", "Ref"),
        "created": ("Ref", "Entry no"),
        "kind": ("Ref", "Order type"),
        "key": ("Claim", "Claim GUID"),
    },
    "age": {"stop": ("Engine hours", "Repair hours")},
    "count": {"quantity": ("Qty", "Weight")},
    "unit": {"unit": ("Unit", "Colour")},
    "group": {"number": ("Model name", "Model no")},
}
WEIGHTS = {(role, terms.split()[0]): terms for role, weights in TERM_WEIGHTS.items() for terms in weights}
EVERY_PAIR = [(role, term) for role, pairs in PAIRS.items() for term in pairs]
uncached_evidence = header_evidence.__wrapped__


def test_every_weight_has_a_pair_and_every_pair_a_weight():
    assert sorted(WEIGHTS) == sorted(EVERY_PAIR)


@pytest.mark.parametrize(("role", "term"), EVERY_PAIR)
def test_the_better_header_wins_only_with_its_weight(monkeypatch, role, term):
    better, worse = PAIRS[role][term]
    assert uncached_evidence(role, better) > uncached_evidence(role, worse)

    monkeypatch.setitem(TERM_WEIGHTS[role], WEIGHTS[role, term], 0.0)
    assert uncached_evidence(role, better) <= uncached_evidence(role, worse)


@pytest.mark.parametrize(
    ("role", "better", "worse"),
    [
        pytest.param("asset", "Equipment", "Failed machine", id="a known header"),
        pytest.param("asset", "Equipment", "Serial", id="the order of the word list"),
        pytest.param("asset", "Failed machine", "Functional location", id="a functional location"),
        pytest.param("asset", "Equipment", "Machine serial number", id="two names for one thing"),
        pytest.param("start", "Reported (local)", "Visit date", id="known without its brackets"),
        pytest.param("cost", "Expense", "Cost (planned)", id="brackets that speak against it"),
        pytest.param("socket", "Wheel position", "Wheel", id="a known header within a longer one"),
    ],
)
def test_known_headers(role, better, worse):
    assert header_evidence(role, better) > header_evidence(role, worse)
