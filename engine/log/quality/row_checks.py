"""Things in a dataset that deserve a look: bad rows, repeats, and flaws of the logging."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Ints
from engine.log.assets.observation import Observation, why_outside
from engine.log.dataset import Dataset
from engine.log.lives import contradictions
from engine.log.quality import stoppages
from engine.log.quality.cautions import future_rows
from engine.log.quality.checks import flaw_checks
from engine.log.quality.flaws import Coverage
from engine.log.quality.open_stops import open_stop_checks
from engine.log.quality.remedies import Check, Remedy
from engine.log.records import FAULTS
from engine.text import phrases

_BY_CHANCE = 0.05  # this share of failures may well fall on one day by coincidence


def check_dataset(dataset: Dataset, observation: Observation | None, coverage: Coverage) -> list[Check]:
    """`observation` is None where the assets' windows are in error."""
    checks = _row_checks(dataset, observation)
    if not dataset.lives:
        checks += [*open_stop_checks(dataset), *_repeat_checks(dataset)]
    checks = [*flaw_checks(dataset, coverage), *(check for check in checks if len(check.rows))]
    return sorted(checks, key=lambda check: not check.needs_attention)


def leave_out(dataset: Dataset, rows: Ints, reason: str) -> Dataset:
    return replace(dataset, events=dataset.events.changed(rows, left_out=reason))


def _rows(rows: Ints, what: str) -> str:
    return f"{phrases.counted(len(rows), 'row')} {what}"


def _row_checks(dataset: Dataset, observation: Observation | None) -> list[Check]:
    def dismissible(rows: Ints, what: str, advice: str, reason: Callable[[int], str]) -> Check:
        remedy = Remedy("Leave them out", partial(leave_out, dataset, rows, what))
        return Check(_rows(rows, what), advice, rows, reason, (remedy,))

    events, faulty = dataset.events, dataset.events.faulty_rows()
    unreadable, faulty = np.flatnonzero(dataset.unreadable), faulty[dataset.usable[faulty]]
    left_out = np.flatnonzero(~events.is_blank("left_out"))
    checks = [
        dismissible(unreadable, "not readable", "They are not analysed until you mend them.", dataset.why_unreadable),
        Check(
            _rows(faulty, "with a cell that is not readable"),
            "The row is used, and that cell counts as not recorded.",
            faulty,
            lambda row: "; ".join(reason for _, reason in events[FAULTS][row].values()),
        ),
        dismissible(
            future_rows(dataset),
            "dated in the future",
            "Planned work and slips in the year stretch the period, and make the failure rate look low.",
            lambda row: f"dated {dataset.show_time(events['time'][row])}",
        ),
        Check(
            _rows(left_out, "left out"),
            "They stay in the table, greyed. You can include any of them again.",
            left_out,
            lambda row: events["left_out"][row],
            needs_attention=False,
        ),
    ]
    for found in contradictions(dataset) if dataset.lives else ():
        advice = "Nothing can be analysed until these rows are mended or left out."
        checks.insert(0, dismissible(found.rows, f"in which {found.clause}", advice, found.reason))
    if observation:
        advice = "Nothing can be analysed until these rows, or the assets' start and end, are mended."
        checks.insert(
            0,
            dismissible(observation.outside, "outside observation", advice, partial(why_outside, dataset, observation)),
        )
    return checks


def _repeat_checks(dataset: Dataset) -> list[Check]:
    def check(leader: Ints, what: str, advice: str, *remedies: Remedy) -> Check:
        rows = stoppages.followers(leader)
        return Check(
            _rows(rows, what), advice, rows, lambda row: f"goes with row {dataset.row_name(leader[row])}", remedies
        )

    def merge(label: str, find: Callable[[], Ints]) -> Remedy:
        return Remedy(label, lambda: stoppages.merged(dataset, find()))

    duplicates, orders = stoppages.duplicates(dataset), stoppages.same_order(dataset)
    merging = "Merging makes one failure of them, adds up their costs, and counts shared downtime once."
    checks = [
        check(
            duplicates,
            "identical to an earlier row",
            "They are counted as separate events. If they were entered twice, leave them out.",
            Remedy(
                "Leave the repeats out", partial(leave_out, dataset, stoppages.followers(duplicates), "a duplicate")
            ),
        ),
        check(
            orders,
            "repeating an order number",
            f"One order may have a row per task. {merging}",
            merge("Merge by order", lambda: orders),
        ),
    ]
    if dataset.dated:
        days, overlaps = stoppages.same_day(dataset), stoppages.overlapping(dataset)
        has_times = (dataset.events["time"] % 1 > 0).any()
        windows = {"an hour": 1, "8 hours": 8} if has_times else {}
        within = [
            merge(f"Merge within {name}", partial(stoppages.within_hours, dataset, h)) for name, h in windows.items()
        ]
        advice = f"Each is counted as a failure, though several may be one stoppage. {merging}"
        same_day = check(days, "repeating an asset and day", advice, merge("Merge by day", lambda: days), *within)
        checks += [
            replace(same_day, needs_attention=len(same_day.rows) > _BY_CHANCE * len(dataset.events)),
            check(
                overlaps,
                "starting while the asset was still down",
                advice,
                merge("Merge the overlaps", lambda: overlaps),
            ),
        ]
    return checks
