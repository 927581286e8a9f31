"""Columns that could be taken for one another. Each log has two rows."""

import pytest

from tests.sheets import imported, write_text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Date,Actual finish,Estimate\n"
            "2024-01-01 08:00,2024-01-01 09:10,2:00\n2024-01-02 09:00,2024-01-02 11:20,2:00",
            {"end": ("Actual finish",)},
        ),
        (
            "Date,Clock\n2024-01-01 00:00,08:00\n2024-01-02 00:00,09:00",
            {"start": ("Date", "Clock")},
        ),
        (
            "Timestamp start,Timestamp end\n2024-01-01,2024-01-02\n2024-02-01,2024-02-03",
            {"end": ("Timestamp end",), "until": None},
        ),
        ("Date;Heure;Durée\n2024-01-01;08h30;2h15\n2024-01-02;09h05;0h45", {"start": ("Date", "Heure")}),
        ("Host,Timestamp\nn1,1700000000\nn1,1700086400", {"start": ("Timestamp",), "age": None}),
        ("Vessel,System,Age\nV1,Engine,5\nV2,Engine,7", {"asset": ("Vessel",)}),
        ("Date,TotalPlnndCosts,Total act.costs\n2024-01-01,5,6\n2024-01-02,5,8", {"cost": ("Total act.costs",)}),
        ("Date,Repair reason\n2024-01-01,Breakdown\n2024-01-02,PM", {"type": ("Repair reason",), "mode": None}),
        ("Date,Failure mode\n2024-01-01,Seal failure\n2024-01-02,Lubrication", {"mode": ("Failure mode",)}),
    ],
)
def test_look_alikes(tmp_path, text, expected):
    columns = imported(write_text(tmp_path, text)).source.mapping.columns
    assert {role: columns.get(role) for role in expected} == expected
