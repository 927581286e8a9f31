import re

import numpy as np
import pytest

from engine.errors import InputError
from engine.log.scope import Scope
from tests.factor_logs import SHIFTS, bunched_shifts, fleet_log, life_log, spread_evenly
from tests.logs import answer, read_log, shared_file
from tests.plants import draw, level_rates, log_from

NUMBER = np.arange(40)
SUPPLIER = np.where(NUMBER % 2, "B", "A")


def rng(seed=0):
    return np.random.default_rng(seed)


def claims(report):
    return [own.text for own in report.findings if own.evidence.significant]


def passed_over(report):
    return dict(next(own for own in report.tables if own.title == "Not tested as a cause").rows)


def plant(rates=None, **fields):
    """A dated log of 30 pumps. Each field is a function of the table, which has the pump's `number`."""
    table = draw(level_rates() if rates is None else rates)
    table = table.assign(number=table.asset.str[-2:].astype(int)).assign(**fields)
    return table.drop(columns="number")


def supplied_plant(ratio, name="Supplier", worse=slice(1, None, 2)):
    rates, supplier = level_rates(), np.full(30, "A")
    rates[worse], supplier[worse] = ratio * rates[worse], "B"
    return plant(rates, **{name: lambda table: supplier[table.number]})


def test_the_bladder_trial_as_printed_by_r():
    log = read_log(shared_file("published/bladder.csv"))
    figures = answer("drivers", log, factors="rx,size,number", ties="breslow").figures
    found = [figures[f"{name}.coefficient{part}"] for name in ("rx", "number") for part in ("", ".se")]
    assert found == pytest.approx([-0.45979, 0.25801, 0.17164, 0.06131], abs=1e-5)


def test_the_glass_capacitors_as_printed_by_r():
    figures = answer("drivers", read_log(shared_file("published/glass_capacitors.csv"))).figures
    found = [figures[name] for name in ("intercept", "temperature.coefficient", "voltage.coefficient", "sigma")]
    assert found == pytest.approx([13.407017, -0.02890466, -0.00591082, 0.3638092], rel=1e-5)


def test_with_equal_exposure_the_ratio_is_that_of_the_counts_and_its_bar_leads_to_them():
    table = supplied_plant(2)
    counts, log = table.Supplier.value_counts(), log_from(table)
    report = answer("drivers", log)
    assert report.figures["Supplier.B.ratio"] == pytest.approx(counts.B / counts.A)
    assert claims(report)[0].startswith(f"Assets of Supplier B fail {counts.B / counts.A:.2g} times as often as those")
    assert "association" in report.findings[-1].text
    assert [log.failures_in(bar.lead).sum() for bar in report.plots[0].bars] == [counts.A, counts.B]
    turned = answer("drivers", log, reference="supplier = b").figures
    assert (turned["Supplier.A.ratio"], turned["Supplier.p"]) == pytest.approx(
        (counts.A / counts.B, report.figures["Supplier.p"])
    )


@pytest.mark.parametrize("options", [{}, {"factors": "Site,Supplier"}])
def test_a_field_that_only_goes_with_the_real_one_is_not_blamed(options):
    site = np.where((NUMBER % 2 == 1) ^ (NUMBER < 8), "South", "North")
    log = fleet_log(rng(), {"Supplier": SUPPLIER, "Site": site}, np.where(site == "South", 3, 1), each=30, mixed=False)
    assert claims(answer("drivers", log, factors="Supplier"))
    assert [text.split(" fail")[0] for text in claims(answer("drivers", log, **options))] == ["Assets of Site South"]


def test_factors_that_cannot_be_told_apart_are_named():
    fields = {"Supplier": SUPPLIER, "Duty": NUMBER < 20, "Site": np.where(NUMBER % 2, "South", "North")}
    log = fleet_log(rng(), fields, np.where(NUMBER % 2, 4, 1))
    with pytest.raises(InputError, match=r"^Supplier and Site cannot be told apart"):
        answer("drivers", log, factors="Supplier,Duty,Site")
    assert "cannot tell that from an effect of Site" in claims(answer("drivers", log))[0]


def test_the_names_of_the_levels_do_not_change_the_test():
    def p(names):
        log = fleet_log(rng(), {"Line": np.array(list(names))[NUMBER % 4]}, 1 + (NUMBER % 4 == 2))
        return answer("drivers", log).figures["Line.p"]

    assert p("ABCD") == pytest.approx(p("DCAB"), rel=1e-4)


def test_assets_that_never_failed_count_and_a_level_without_failures_gets_no_ratio():
    supplier = np.array(list("ABC"))[NUMBER % 3]
    log = fleet_log(rng(), {"Supplier": supplier}, np.where(supplier == "C", 1e-9, 1), each=1, mixed=False, sigma=1)
    report = answer("drivers", log)
    assert [row[2] for row in report.tables[0].rows] == [14, 13]
    assert report.findings[0].text.startswith("None of the 13 assets of Supplier C has failed")


def test_shares_divide_the_counts_of_a_shift():
    table = plant(Shift=lambda own: rng().choice(SHIFTS, len(own), p=[0.25, 0.25, 0.5]))
    counts, log = table.Shift.value_counts(), log_from(table)
    assumed, given = answer("drivers", log), answer("drivers", log, shares="Early=6, Late=6, night=12")
    assert assumed.figures["Shift.Night.ratio"] == pytest.approx(counts.Night / counts.Early)
    assert claims(assumed)
    assert any("equally exposed" in own for own in assumed.warnings)
    assert given.figures["Shift.Night.ratio"] == pytest.approx(counts.Night / counts.Early / 2)
    assert not claims(given)


@pytest.mark.parametrize(
    "shift",
    [
        lambda own: rng().choice(SHIFTS, len(own), p=[0.7, 0.2, 0.1]),
        lambda own: np.where(own.day < 350, rng().choice(SHIFTS[:2], len(own)), rng().choice(SHIFTS, len(own))),
        lambda own: np.where(own.day % 1 < 15 / 24, "Day", "Night"),
    ],
    ids=["lopsided", "a shift was added", "unequal hours"],
)
def test_plainly_unequal_exposure_asks_for_the_shares(shift):
    table = plant(level_rates(per_month=3), day=lambda own: own.day + rng(1).random(len(own)), Shift=shift)
    report = answer("drivers", log_from(table))
    assert not claims(report)
    assert report.findings[0].text.endswith("under Shares.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"factors": "Colour"}, "no field 'Colour'.*Supplier and Shift"),
        ({"factors": "asset"}, "lemons"),
        ({"reference": "Z"}, "'Z' is none of"),
        ({"shares": "Early=8, Late=8"}, "nothing for Shift Night"),
        ({"shares": "Early=8, Late=8, Night=0"}, "above 0"),
        ({"shares": "A=1, B=2"}, "Shares names A and B"),
    ],
)
def test_a_slip_in_the_options_is_named(options, message):
    with pytest.raises(InputError, match=message):
        answer("drivers", fleet_log(rng(), {"Supplier": SUPPLIER}, of_events=bunched_shifts(rng())), **options)


def test_what_is_written_down_afterwards_is_no_cause_but_may_explain_downtime():
    table = plant(
        Technician=lambda own: rng().choice(["Ann", "Bo"], len(own), p=[0.7, 0.3]),
        downtime=lambda own: own.downtime * np.where(own.Technician == "Bo", 2, 1),
        Priority=lambda own: np.where(own.number % 2, "High", "Low"),
        Flag=lambda own: np.where(own.index % 100, "no", "yes"),
        Period=lambda own: [f"2022-{1 + day // 61:02}" for day in own.day],
        Nickname=lambda own: own.asset + " old faithful",
    )
    log = log_from(table)
    assert set(passed_over(answer("drivers", log))) == {"Technician", "Priority", "Flag", "Period", "Nickname"}
    figures, logs = (
        answer("drivers", log, factors="Technician").figures,
        np.log(table.downtime).groupby(table.Technician),
    )
    assert "Technician.p" not in figures
    assert figures["downtime.Technician.Bo.coefficient"] == pytest.approx(logs.mean().Bo - logs.mean().Ann)
    assert figures["downtime.Technician.p.adjusted"] < 0.01


def test_a_stop_that_is_logged_on_every_machine_of_a_line_is_one_piece_of_evidence():
    stops = draw(level_rates(2, 2) * np.array([1, 1.3])[:, None, None]).rename(columns={"asset": "Line"})
    table = stops.loc[stops.index.repeat(15)].reset_index(drop=True)
    table["asset"] = [f"M-{15 * int(line[-1]) + row % 15}" for row, line in enumerate(table.Line)]
    figures, counts = answer("drivers", log_from(table, overruled=("all",))).figures, stops.Line.value_counts()
    width = figures["Line.PUMP-01.coefficient.upper"] - figures["Line.PUMP-01.coefficient"]
    assert width == pytest.approx(2 * np.sqrt((1 / counts).sum()), rel=0.35)


def test_numbers_are_amounts_unless_the_caption_or_the_user_says_otherwise():
    log = fleet_log(rng(), {"Line": 1 + NUMBER % 3, "Line speed": 10.0 * (NUMBER % 4)})
    assert {"Line.2.ratio", "Line speed.coefficient"} <= answer("drivers", log).figures.keys()
    assert "Line speed.10.0.ratio" in answer("drivers", log, categories="line speed").figures


def test_life_data_use_the_fields_of_survivors_also_when_narrowed():
    supplier = spread_evenly(rng(), "AB", 600)
    lives = rng(1).weibull(2, 600) * np.where(supplier == "B", 200, 100)
    log = life_log(
        {"Supplier": supplier, "Crack": np.where(lives <= 160, spread_evenly(rng(2), "LS", 600), "")}, lives, 160
    )
    for own in (log, log.in_scope(Scope(start=40, end=120))):
        report = answer("drivers", own)
        assert report.figures["Supplier.B.ratio"] == pytest.approx(2, rel=0.15)
        assert list(passed_over(report)) == ["Crack"]
    with pytest.raises(InputError, match="only after a failure"):
        answer("drivers", log, factors="Crack")


def test_inspected_lognormal_lives_are_recognised():
    heat = spread_evenly(rng(), (60, 80, 100), 900)
    figures = answer("drivers", life_log({"Heat": heat}, rng(1).lognormal(6 - 0.02 * heat, 0.7), 300, every=25)).figures
    assert figures["distribution"] == "lognormal"
    assert [figures[own] for own in ("intercept", "Heat.coefficient", "sigma")] == pytest.approx(
        [6, -0.02, 0.7], rel=0.12
    )


def stories(table):
    return [own.story for own in answer("summary", log_from(table)).findings if own.story and own.evidence.significant]


def test_the_summary_tells_of_a_supplier_with_the_sums_of_its_rows():
    table = supplied_plant(2)
    (story,), rows = stories(table), table[table.Supplier == "B"]
    assert (story.kind, story.links, set(story.assets)) == ("factor", ("drivers",), set(rows.asset))
    assert (story.failures, story.cost) == pytest.approx((len(rows), rows.cost.sum()))


def test_the_summary_repeats_no_outlier_and_tells_of_no_machine_type():
    assert [own.kind for own in stories(supplied_plant(5, worse=slice(4)))] == ["outlier"]
    assert "factor" not in [own.kind for own in stories(supplied_plant(2, "Machine type"))]


@pytest.mark.parametrize(("levels", "reference"), [("AB", None), ("ABC", None), ("ABCDEF", None), ("ABCDEF", "C")])
def test_the_plot_has_the_comparison_that_the_sentence_makes(levels, reference):
    supplier = np.resize(list(levels), 600)
    lives = rng().weibull(3, 600) * np.where(supplier == "A", 50, 100)
    report = answer("drivers", life_log({"Supplier": supplier}, lives), reference=reference)
    said = re.match(r"Units of Supplier A last ([\d.]+) times .* bounds are (.+)\.$", report.findings[0].text)
    bar = next(own for own in report.plots[0].bars if own.name == "Supplier A")
    assert float(said[1]) == pytest.approx(0.5, abs=0.05)
    assert bar.text.startswith(f"{said[1]} ({said[2]})")
    assert bar.colour == 0
    assert ("against all the others" in report.plots[0].note) == (len(levels) > 4 and not reference)
    if reference:
        assert [own.name for own in report.plots[0].bars if own.text == "reference"] == ["Supplier C"]


def test_a_type_of_asset_is_not_said_to_allow_for_itself_and_shows_no_endless_bounds():
    report = answer("drivers", read_log(shared_file("field/en_ivara_orders.xlsx")))
    assert "kind of machine" not in report.findings[0].text
    assert "among assets with similar names" in report.findings[0].text
    texts = [own.text for own in report.plots[0].bars]
    assert "too little data to tell" in texts
    assert not any("under 0.01" in own or "over 100" in own for own in texts)


def test_an_amount_is_told_by_its_quoted_caption():
    report = answer("drivers", read_log(shared_file("published/glass_capacitors.csv")))
    assert report.findings[0].text.startswith(
        f"Where 'voltage' is higher by 50, units last {np.exp(-50 * 0.00591):.2f}"
    )


def test_the_reasons_are_named_and_in_view_when_no_field_suits():
    report = answer("drivers", life_log({"Supplier": ["A"] * 30}, rng().weibull(2, 30)))
    assert [f"'{own.title}'" in report.findings[0].text for own in report.tables if not own.is_detail] == [True]
