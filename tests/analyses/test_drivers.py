"""'What makes it fail?' on published data, and on simulated logs whose effects are known."""

import re

import numpy as np
import pytest

from engine.errors import InputError
from engine.log.scope import Scope
from tests.factor_logs import SHIFTS, balanced_levels, clustered_shifts, fleet_log, life_log
from tests.logs import answer, read_log, shared_file
from tests.plants import constant_rates, draw_failures, log_from

ASSET_NUMBER = np.arange(40)
SUPPLIER = np.where(ASSET_NUMBER % 2, "B", "A")


def rng(seed=0):
    return np.random.default_rng(seed)


def claims(report):
    return [finding.text for finding in report.findings if finding.evidence.is_significant]


def skipped_fields(report):
    return dict(next(table for table in report.tables if table.title == "Not tested as a cause").rows)


def summary_stories(table):
    findings = answer("summary", log_from(table)).findings
    return [finding.story for finding in findings if finding.story and finding.evidence.is_significant]


def plant_table(rates=None, **fields):
    """Return the dated failures of 30 pumps. Each field is a function of the table, which has the pump's `number`."""
    table = draw_failures(constant_rates() if rates is None else rates)
    table = table.assign(number=table.asset.str[-2:].astype(int)).assign(**fields)
    return table.drop(columns="number")


def two_supplier_table(ratio, field_name="Supplier", pumps_of_b=slice(1, None, 2)):
    """Return such a table in which the pumps of B fail `ratio` times as often as those of A."""
    rates = constant_rates()
    rates[pumps_of_b] = ratio * rates[pumps_of_b]
    supplier = np.full(30, "A")
    supplier[pumps_of_b] = "B"
    return plant_table(rates, **{field_name: lambda rows: supplier[rows.number]})


def test_the_bladder_trial_as_printed_by_r():
    log = read_log(shared_file("published/bladder.csv"))
    figures = answer("drivers", log, factors="rx,size,number", ties="breslow").figures
    estimates = [figures[f"{name}.coefficient{part}"] for name in ("rx", "number") for part in ("", ".se")]
    assert estimates == pytest.approx([-0.45979, 0.25801, 0.17164, 0.06131], abs=1e-5)


def test_the_glass_capacitors_as_printed_by_r():
    figures = answer("drivers", read_log(shared_file("published/glass_capacitors.csv"))).figures
    estimates = [figures[name] for name in ("intercept", "temperature.coefficient", "voltage.coefficient", "sigma")]
    assert estimates == pytest.approx([13.407017, -0.02890466, -0.00591082, 0.3638092], rel=1e-5)


def test_with_equal_exposure_the_ratio_is_that_of_the_counts_and_its_bar_leads_to_them():
    table = two_supplier_table(2)
    counts = table.Supplier.value_counts()
    log = log_from(table)
    report = answer("drivers", log)
    assert report.figures["Supplier.B.ratio"] == pytest.approx(counts.B / counts.A)
    assert claims(report)[0].startswith(f"Assets of Supplier B fail {counts.B / counts.A:.2g} times as often as those")
    assert "association" in report.findings[-1].text
    assert [log.failures_in(bar.drill_down).sum() for bar in report.plots[0].bars] == [counts.A, counts.B]

    against_b = answer("drivers", log, reference="supplier = b").figures
    assert against_b["Supplier.A.ratio"] == pytest.approx(counts.A / counts.B)
    assert against_b["Supplier.p"] == pytest.approx(report.figures["Supplier.p"])


@pytest.mark.parametrize("options", [{}, {"factors": "Site,Supplier"}])
def test_a_field_that_only_goes_with_the_real_one_is_not_blamed(options):
    site = np.where((SUPPLIER == "B") ^ (ASSET_NUMBER < 8), "South", "North")
    rate_ratios = np.where(site == "South", 3, 1)
    log = fleet_log(rng(), {"Supplier": SUPPLIER, "Site": site}, rate_ratios, failures_each=30, mixed=False)
    assert claims(answer("drivers", log, factors="Supplier"))
    assert [text.split(" fail")[0] for text in claims(answer("drivers", log, **options))] == ["Assets of Site South"]


def test_factors_that_cannot_be_told_apart_are_named():
    fields = {"Supplier": SUPPLIER, "Duty": ASSET_NUMBER < 20, "Site": np.where(SUPPLIER == "B", "South", "North")}
    log = fleet_log(rng(), fields, np.where(SUPPLIER == "B", 4, 1))
    with pytest.raises(InputError, match=r"^Supplier and Site cannot be told apart"):
        answer("drivers", log, factors="Supplier,Duty,Site")
    assert "cannot tell that from an effect of Site" in claims(answer("drivers", log))[0]


def test_the_names_of_the_levels_do_not_change_the_test():
    line = ASSET_NUMBER % 4

    def p_value(line_names):
        log = fleet_log(rng(), {"Line": np.array(list(line_names))[line]}, np.where(line == 2, 2, 1))
        return answer("drivers", log).figures["Line.p"]

    assert p_value("ABCD") == pytest.approx(p_value("DCAB"), rel=1e-4)


def test_assets_that_never_failed_count_and_a_level_without_failures_gets_no_ratio():
    supplier = np.array(list("ABC"))[ASSET_NUMBER % 3]
    rate_ratios = np.where(supplier == "C", 1e-9, 1)
    log = fleet_log(rng(), {"Supplier": supplier}, rate_ratios, failures_each=1, mixed=False, sigma=1)
    report = answer("drivers", log)
    asset_counts = [row[2] for row in report.tables[0].rows]
    assert asset_counts == [14, 13]
    assert report.findings[0].text.startswith("None of the 13 assets of Supplier C has failed")


def test_shares_divide_the_counts_of_a_shift():
    table = plant_table(Shift=lambda rows: rng().choice(SHIFTS, len(rows), p=[0.25, 0.25, 0.5]))
    counts = table.Shift.value_counts()
    log = log_from(table)

    without_shares = answer("drivers", log)
    assert without_shares.figures["Shift.Night.ratio"] == pytest.approx(counts.Night / counts.Early)
    assert claims(without_shares)
    assert any("equally exposed" in warning for warning in without_shares.warnings)

    with_shares = answer("drivers", log, shares="Early=6, Late=6, night=12")
    assert with_shares.figures["Shift.Night.ratio"] == pytest.approx(counts.Night / counts.Early / 2)
    assert not claims(with_shares)


@pytest.mark.parametrize(
    "shift",
    [
        lambda rows: rng().choice(SHIFTS, len(rows), p=[0.7, 0.2, 0.1]),
        lambda rows: np.where(rows.day < 350, rng().choice(SHIFTS[:2], len(rows)), rng().choice(SHIFTS, len(rows))),
        lambda rows: np.where(rows.day % 1 < 15 / 24, "Day", "Night"),
    ],
    ids=["lopsided", "a shift was added", "unequal hours"],
)
def test_plainly_unequal_exposure_asks_for_the_shares(shift):
    table = plant_table(constant_rates(per_month=3), day=lambda rows: rows.day + rng(1).random(len(rows)), Shift=shift)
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
def test_a_mistake_in_the_options_is_named(options, message):
    log = fleet_log(rng(), {"Supplier": SUPPLIER}, event_fields=clustered_shifts(rng()))
    with pytest.raises(InputError, match=message):
        answer("drivers", log, **options)


def test_what_is_written_down_afterwards_is_no_cause_but_may_explain_downtime():
    table = plant_table(
        Technician=lambda rows: rng().choice(["Ann", "Bo"], len(rows), p=[0.7, 0.3]),
        downtime=lambda rows: rows.downtime * np.where(rows.Technician == "Bo", 2, 1),
        Priority=lambda rows: np.where(rows.number % 2, "High", "Low"),
        Flag=lambda rows: np.where(rows.index % 100, "no", "yes"),
        Period=lambda rows: [f"2022-{1 + day // 61:02}" for day in rows.day],
        Nickname=lambda rows: rows.asset + " old faithful",
    )
    log = log_from(table)
    assert set(skipped_fields(answer("drivers", log))) == {"Technician", "Priority", "Flag", "Period", "Nickname"}

    figures = answer("drivers", log, factors="Technician").figures
    mean_log_downtime = np.log(table.downtime).groupby(table.Technician).mean()
    assert "Technician.p" not in figures
    assert figures["downtime.Technician.Bo.coefficient"] == pytest.approx(mean_log_downtime.Bo - mean_log_downtime.Ann)
    assert figures["downtime.Technician.p.adjusted"] < 0.01


def test_a_stop_that_is_logged_on_every_machine_of_a_line_is_one_piece_of_evidence():
    stops = draw_failures(constant_rates(2, 2) * np.array([1, 1.3])[:, None, None]).rename(columns={"asset": "Line"})
    table = stops.loc[stops.index.repeat(15)].reset_index(drop=True)
    table["asset"] = [f"M-{15 * int(line[-1]) + row % 15}" for row, line in enumerate(table.Line)]
    figures = answer("drivers", log_from(table, overruled=("all",))).figures
    half_width = figures["Line.PUMP-01.coefficient.upper"] - figures["Line.PUMP-01.coefficient"]
    se_from_stops = np.sqrt((1 / stops.Line.value_counts()).sum())
    assert half_width == pytest.approx(2 * se_from_stops, rel=0.35)


def test_numbers_are_amounts_unless_the_header_or_the_user_says_otherwise():
    log = fleet_log(rng(), {"Line": 1 + ASSET_NUMBER % 3, "Line speed": 10.0 * (ASSET_NUMBER % 4)})
    assert {"Line.2.ratio", "Line speed.coefficient"} <= answer("drivers", log).figures.keys()
    assert "Line speed.10.0.ratio" in answer("drivers", log, categories="line speed").figures


def test_life_data_use_the_fields_of_survivors_also_when_narrowed():
    supplier = balanced_levels(rng(), "AB", 600)
    lives = rng(1).weibull(2, 600) * np.where(supplier == "B", 200, 100)
    crack = np.where(lives <= 160, balanced_levels(rng(2), "LS", 600), "")
    whole_log = life_log({"Supplier": supplier, "Crack": crack}, lives, 160)
    for log in (whole_log, whole_log.in_scope(Scope(start=40, end=120))):
        report = answer("drivers", log)
        assert report.figures["Supplier.B.ratio"] == pytest.approx(2, rel=0.15)
        assert list(skipped_fields(report)) == ["Crack"]
    with pytest.raises(InputError, match="only after a failure"):
        answer("drivers", whole_log, factors="Crack")


def test_inspected_lognormal_lives_are_recognised():
    heat = balanced_levels(rng(), (60, 80, 100), 900)
    lives = rng(1).lognormal(6 - 0.02 * heat, 0.7)
    figures = answer("drivers", life_log({"Heat": heat}, lives, 300, inspection_interval=25)).figures
    estimates = [figures[name] for name in ("intercept", "Heat.coefficient", "sigma")]
    assert figures["distribution"] == "lognormal"
    assert estimates == pytest.approx([6, -0.02, 0.7], rel=0.12)


def test_the_summary_tells_of_a_supplier_with_the_sums_of_its_rows():
    table = two_supplier_table(2)
    rows_of_b = table[table.Supplier == "B"]
    (story,) = summary_stories(table)
    assert story.kind == "factor"
    assert story.links == ("drivers",)
    assert set(story.assets) == set(rows_of_b.asset)
    assert story.failures == pytest.approx(len(rows_of_b))
    assert story.cost == pytest.approx(rows_of_b.cost.sum())


def test_the_summary_repeats_no_outlier_and_tells_of_no_machine_type():
    assert [story.kind for story in summary_stories(two_supplier_table(5, pumps_of_b=slice(4)))] == ["outlier"]
    assert "factor" not in [story.kind for story in summary_stories(two_supplier_table(2, "Machine type"))]


@pytest.mark.parametrize(("levels", "reference"), [("AB", None), ("ABC", None), ("ABCDEF", None), ("ABCDEF", "C")])
def test_the_plot_has_the_comparison_that_the_sentence_makes(levels, reference):
    supplier = np.resize(list(levels), 600)
    lives = rng().weibull(3, 600) * np.where(supplier == "A", 50, 100)
    report = answer("drivers", life_log({"Supplier": supplier}, lives), reference=reference)
    sentence = re.match(r"Units of Supplier A last ([\d.]+) times .* bounds are (.+)\.$", report.findings[0].text)
    ratio, interval = sentence.groups()
    plot = report.plots[0]
    bar_of_a = next(bar for bar in plot.bars if bar.name == "Supplier A")
    assert float(ratio) == pytest.approx(0.5, abs=0.05)
    assert bar_of_a.text.startswith(f"{ratio} ({interval})")
    assert bar_of_a.colour == 0
    assert ("against all the others" in plot.note) == (len(levels) > 4 and not reference)
    if reference:
        assert [bar.name for bar in plot.bars if bar.text == "reference"] == ["Supplier C"]


def test_a_type_of_asset_is_not_said_to_allow_for_itself_and_shows_no_endless_intervals():
    report = answer("drivers", read_log(shared_file("field/en_ivara_orders.xlsx")))
    assert "kind of machine" not in report.findings[0].text
    assert "among assets with similar names" in report.findings[0].text
    bar_texts = [bar.text for bar in report.plots[0].bars]
    assert "too little data to tell" in bar_texts
    assert not any("under 0.01" in text or "over 100" in text for text in bar_texts)


def test_an_amount_is_named_by_its_quoted_header():
    report = answer("drivers", read_log(shared_file("published/glass_capacitors.csv")))
    ratio = np.exp(-50 * 0.00591)
    assert report.findings[0].text.startswith(f"Where 'voltage' is higher by 50, units last {ratio:.2f}")


def test_the_reasons_are_named_and_in_view_when_no_field_suits():
    report = answer("drivers", life_log({"Supplier": ["A"] * 30}, rng().weibull(2, 30)))
    (visible_table,) = [table for table in report.tables if not table.is_detail]
    assert f"'{visible_table.title}'" in report.findings[0].text
