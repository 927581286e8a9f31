"""Guesses a table's layout and each column's role, from captions and contents."""

import re
from itertools import groupby

import numpy as np

from engine.importing.cells.values import read_text
from engine.importing.guessing.by_caption import names_events
from engine.importing.guessing.captions import WEAK, caption_scores
from engine.importing.guessing.times import TimeGuess
from engine.importing.mapping import Layout, Mapping
from engine.importing.table import SHEET_NAME, SourceTable
from engine.importing.words import month_numbers, word_set, words_of
from engine.importing.work_types import UNKNOWN, is_yes_or_no, means_still_running, plain_meaning
from engine.log.names import fold, plain_letters
from engine.progress import SILENT, Progress

_GENERIC_SHEET = re.compile(
    r"(sheet|tabelle|hoja|planilha|feuil|table|page|q|week|kw|part|export) ?\d*|.*\b(19|20)\d\d\b.*"
)


def guess_mapping(table: SourceTable, progress: Progress = SILENT, layout: Layout | None = None) -> Mapping:
    guess = _Guess(table, progress)
    across = guess.failure_times_across() if layout in (None, Layout.WIDE, Layout.GAPS) else ()
    guess.assign_by_captions(across)
    guess.find_time(across, layout)
    guess.find_what_captions_miss()
    return Mapping(layout or guess.layout(across), guess.mapped_columns(), excluded=guess.cancelled_orders())


class _Guess(TimeGuess):
    def find_what_captions_miss(self) -> None:
        if "asset" not in self.roles:
            self.find_asset()
        else:
            self.cover_blank_assets()
        if "mode" not in self.roles and (marked := self.one_of_several_columns()):
            self.roles["mode"] = marked
        if "description" not in self.roles and (texts := [c for c in self.free() if self.contents[c].is_free_text]):
            self.roles["description"] = (texts[0],)
        if "type" not in self.roles:
            for caption in self.free():
                if not is_yes_or_no(self.contents[caption].values) and names_events(self.contents[caption]):
                    meanings = {plain_meaning(value) for value in self.contents[caption].values}
                    if "failure" in meanings and len(meanings - {UNKNOWN}) > 1:
                        self.roles["type"] = (caption,)
        if (cost := self.roles.get("cost")) and caption_scores(cost[0])["cost"] < 80:
            # No total, so parts such as labour and material are added up.
            parts = [caption for caption in self.free() if WEAK < self.score("cost", caption) < 80]
            if not any("total" in words_of(caption) for caption in (*cost, *parts)):
                self.roles["cost"] += tuple(parts)
        if "downtime" not in self.roles:
            self.roles.pop("unit", None)

    def cover_blank_assets(self) -> None:
        """Where some orders name no equipment but only its location, both columns are joined."""
        blank = self.table.columns[self.roles["asset"][0]] == ""
        for caption in self.free() if blank.any() else ():
            if self.score("asset", caption) > WEAK and (self.table.columns[caption][blank] != "").mean() > 0.9:
                self.roles["asset"] = (caption, *self.roles["asset"])
                return

    def find_asset(self) -> None:
        names = [words_of(name) for name in self.table.distinct(SHEET_NAME)[1]]
        periods = [_GENERIC_SHEET.fullmatch(name) or name.split(" ")[0] in month_numbers() for name in names]
        if len(names) > 1 and not any(periods):
            self.roles["asset"] = (SHEET_NAME,)
            return
        for caption in self.free():
            contents = self.contents[caption]
            coded = all(re.search(r"\d", value) and len(value) < 25 for value in contents.values[:50])
            repeats = 1 < len(contents.values) <= len(self.table) / 2 or len(self.roles.get("age", ())) > 1
            if contents.is_label and contents.filled > 0.9 and contents.quantities < 0.5 and coded and repeats:
                self.roles["asset"] = (caption,)
                return

    def one_of_several_columns(self) -> tuple[str, ...]:
        """A column per cause, of which each row fills one."""

        def is_partial(caption: str) -> bool:
            contents = self.contents[caption]
            return caption in self.free() and contents.filled < 0.9 and (contents.is_label or not contents.filled)

        for partial, group in groupby(self.captions, is_partial):
            if partial and len(run := tuple(group)) >= 3:
                marks = np.sum([self.table.columns[caption][:5000] != "" for caption in run], axis=0)
                if np.mean(marks == 1) > 0.95:
                    return run
        return ()

    def layout(self, across: tuple[str, ...]) -> Layout:
        if "gap" in self.roles or (across and caption_scores(across[0]).get("gap", 0) > WEAK):
            return Layout.GAPS
        if across:
            return Layout.WIDE
        return Layout.LIVES if "age" in self.roles and self.each_row_is_a_unit() else Layout.EVENTS

    def each_row_is_a_unit(self) -> bool:
        if "asset" in self.roles and self.repeats_an_asset():
            return False
        for role, is_survivor in (("type", _ends_a_life), ("mode", means_still_running)):
            if role in self.roles:
                codes, cells = self.table.distinct(self.roles[role][0])
                survivors = np.array([is_survivor(read_text(cell)) for cell in cells])[codes].sum()
                return 1 < survivors < len(self.table) or "asset" in self.roles
        return "asset" in self.roles and len(self.table) > 1

    def repeats_an_asset(self) -> bool:
        _, names = self.table.distinct(self.roles["asset"][0])
        return len(names) < len(self.table) or len({fold(read_text(name)) for name in names}) < len(names)

    def mapped_columns(self) -> dict[str, tuple[str, ...]]:
        return {role: captions for role, captions in self.roles.items() if role != "gap"}

    def cancelled_orders(self) -> dict[str, tuple[str, ...]]:
        statuses = [caption for caption in self.free() if caption_scores(caption).get("status", 0) > WEAK]
        cancelled = {
            caption: tuple(
                text
                for text in map(read_text, self.table.distinct(caption)[1][:200])
                if not word_set("cancelled").isdisjoint(words_of(text).split())
            )
            for caption in statuses
        }
        return {caption: values for caption, values in cancelled.items() if values}


def _ends_a_life(status: str) -> bool:
    return plain_meaning(status) == "running" or plain_letters(status) in word_set("no")
