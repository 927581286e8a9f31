"""The shares in each period, the bottleneck, and whether the mix has changed."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from engine.analyses.common import bound_columns, level
from engine.analyses.profile.fitting import Mode
from engine.analyses.profile.parameters import MOST_PLOTTED
from engine.arrays import Floats
from engine.log.clock import Clock
from engine.models.trend_renewal.profile import Profile
from engine.report import phrases
from engine.report.plots import Axis, Band, Layer, Plot, Scale, Series, Style
from engine.report.report import MODE, Column, Evidence, Finding, Format, Subject, Table

Row = tuple[object, ...]
_PERIOD = Column("Period", Format.TEXT)


@dataclass(frozen=True, eq=False)
class Periods:
    modes: list[Mode]
    profile: Profile
    edges: Floats
    clock: Clock
    chosen: int | None  # the mode to test, in place of the leader
    confidence: float
    are_halves: bool = False

    @property
    def labels(self) -> list[str]:
        ends = [Column("").show(self.clock.cell(edge)) for edge in self.edges]
        return [f"{start} to {end}" for start, end in pairwise(ends)] if len(ends) > 2 else ["The whole log"]

    @property
    def rivals(self) -> list[int]:
        """'Other' is many small modes, so it cannot be the bottleneck while there are named ones to compare."""
        named = [index for index, mode in enumerate(self.modes) if not mode.is_catch_all]
        return named if len(named) > 1 else list(range(len(self.modes)))

    @cached_property
    def observed(self) -> Floats:
        """The failures in each period and mode."""
        so_far = [np.searchsorted(np.sort(mode.histories.time), self.edges, side="right") for mode in self.modes]
        return np.diff(so_far).T

    @property
    def observed_shares(self) -> Floats:
        return self.observed / np.maximum(self.observed.sum(axis=1, keepdims=True), 1)

    def poor_fits(self) -> list[str]:
        """Modes whose expected count in some period is far from the observed one, also for bunched failures."""
        expected = self.profile.expected
        smaller, larger = np.minimum(expected, self.observed), np.maximum(expected, self.observed)
        far = (larger > 1.5 * smaller) & (larger - smaller > 5 * np.sqrt(larger))
        return [self.modes[index].name for index in np.flatnonzero(far.any(axis=0))]

    def leader(self, period: int) -> int:
        return max(self.rivals, key=lambda index: self.profile.shares[period, index])

    def tested(self, period: int) -> int:
        return self.leader(period) if self.chosen is None else self.chosen

    def supremacy_p(self, period: int) -> float:
        """The intersection-union test: the mode has to beat each of the others."""
        mode = self.tested(period)
        return float(self.profile.supremacy(period, mode)[1][[index for index in self.rivals if index != mode]].max())

    def bottleneck(self) -> Finding:
        """Of the last period."""
        last = len(self.edges) - 2
        index, shares = self.tested(last), self.observed_shares[last]
        mode = self.modes[index]
        # Of two equal modes either may lead by chance, so a leader that the data picked counts twice.
        p = min(self.supremacy_p(last) * (2 if self.chosen is None else 1), 1.0)
        verdict = {
            Evidence.STRONG: "and is the clear bottleneck",
            Evidence.MODERATE: "and is the bottleneck",
            Evidence.WEAK: "and may be the bottleneck, but the evidence is weak",
        }.get(Evidence.of(p), "but is not clearly ahead of the other modes")
        verdict += f" ({phrases.p_value(p)})"
        if mode.is_catch_all:
            verdict, p = "but it is a mixture, which needs sorting into modes", 1.0
        when = f"In {self.name_of(last)}" if last else "Over the whole log"
        text = f"{when}, mode {mode.name} has {phrases.percent(shares[index])} of the failures {verdict}."
        if self.modes[top := int(shares.argmax())].is_catch_all and top != index:
            text += f" '{self.modes[top].name}' has {phrases.percent(shares[top])}, and is not compared."
        return Finding(
            text, Evidence.of(p), p, subject=Subject(modes=(mode.name,), since=self.edges[last] if last else None)
        )

    def name_of(self, period: int) -> str:
        """The middle of a log is no date at which anything happened."""
        if self.are_halves:
            return f"the {'second' if period else 'first'} half of the log"
        return f"the period {'from' if period else 'up to'} {self.clock.when(self.edges[max(period, 1)])}"

    def figures(self) -> dict[str, float | str]:
        figures: dict[str, float | str] = {}
        columns = {
            "share": self.profile.shares,
            **dict(zip(("share.lower", "share.upper"), self.profile.bounds(self.confidence), strict=True)),
        }
        for period in range(len(self.edges) - 1):
            key = f"period_{period + 1}"
            figures |= {
                f"{key}.leader": self.modes[self.leader(period)].name,
                f"{key}.supremacy.p": self.supremacy_p(period),
            }
            figures |= {
                f"{key}.{mode.name}.{name}": own[period, i]
                for i, mode in enumerate(self.modes)
                for name, own in columns.items()
            }
        for first, second in combinations(range(len(self.edges) - 1), 2):
            key = f"change_{first + 1}_{second + 1}"
            figures[f"{key}.statistic"], figures[f"{key}.p"] = self.profile.change(first, second)
        return figures

    def plot(self) -> Plot:
        lower, upper = self.profile.bounds(self.confidence)
        periods = np.arange(len(self.labels))
        layers: list[Layer] = []
        named = self.tested(len(self.labels) - 1), int(self.observed_shares[-1].argmax())
        for index in sorted({*range(min(len(self.modes), MOST_PLOTTED)), *named}):
            mode = self.modes[index]
            layers.append(Series(mode.name, periods, self.profile.shares[:, index], Style.BARS, mode.name))
            layers.append(
                Band(f"{level(self.confidence)} bounds", periods, lower[:, index], upper[:, index], mode.name)
            )
        return Plot(
            "Shares by period",
            Axis("Period", Scale.CATEGORY, tuple(self.labels)),
            Axis("Share of failures", Scale.PERCENT),
            tuple(layers),
        )

    def rows(self) -> tuple[list[Row], list[Row]]:
        """Of the shares, and of the pairwise tests."""
        profile, labels, (lower, upper) = self.profile, self.labels, self.profile.bounds(self.confidence)
        shares: list[Row] = []
        pairs: list[Row] = []
        for period, label in enumerate(labels):
            for index in np.argsort(-profile.shares[period], kind="stable"):
                values = (own[period, index] for own in (profile.expected, profile.shares, lower, upper))
                shares.append((label, self.modes[index].name, self.observed[period, index], *values))
            mode = self.tested(period)
            statistics, ps = profile.supremacy(period, mode)
            pairs += [
                (label, self.modes[mode].name, self.modes[i].name, statistics[i], ps[i])
                for i in self.rivals
                if i != mode
            ]
        return shares, pairs

    def tables(self, whole: "Periods") -> list[Table]:
        labels = self.labels
        shares, pairs = (own + overall for own, overall in zip(self.rows(), whole.rows(), strict=True))
        changes = [(labels[a], labels[b], *self.profile.change(a, b)) for a, b in combinations(range(len(labels)), 2)]
        name, p = MODE, Column("p", Format.P_VALUE)
        share_columns = (Column("Observed", Format.COUNT), Column("Expected"), Column("Share", Format.PERCENT))
        note = "A period's p is its largest here. The finding doubles it when the data picked the leader."
        return [
            Table(
                "Failure profile",
                (_PERIOD, name, *share_columns, *bound_columns(self.confidence, Format.PERCENT)),
                shares,
            ),
            Table("Is one mode ahead?", (_PERIOD, name, Column("Against", Format.TEXT), Column("W"), p), pairs, note),
            Table("Has the mix changed?", (_PERIOD, Column("Against", Format.TEXT), Column("B"), p), changes),
        ]

    def change(self, *, is_tested: bool = True) -> Finding:
        """From the first period to the last."""
        last = len(self.edges) - 2
        p, shares = self.profile.change(0, last)[1], self.observed_shares
        evidence, riser = Evidence.of(p), max(self.rivals, key=lambda index: shares[last, index] - shares[0, index])
        if evidence is Evidence.NONE and is_tested:
            return Finding(f"The mix of modes shows no clear change ({phrases.p_value(p)}).", evidence, p)
        verb = "has changed" if evidence.significant else "may have changed"
        before, after = map(phrases.percent, shares[[0, last], riser])
        name = self.modes[riser].name
        moved = f"{name} had {before} of the failures in {self.name_of(0)}, and {after} in {self.name_of(last)}"
        if not is_tested:
            return Finding(f"{moved}.")
        subject = Subject(modes=(name,), rises=True)
        return Finding(f"The mix {verb} ({phrases.p_value(p)}): {moved}.", evidence, p, subject=subject)
