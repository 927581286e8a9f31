"""Guesses a table's layout and each column's role, from captions and contents."""

import re
from collections.abc import Callable
from itertools import groupby

import numpy as np

from engine.importing.captions import WEAK, caption_scores
from engine.importing.cells import read_text, unit_named_in
from engine.importing.contents import Contents, examine
from engine.importing.mapping import Layout, Mapping
from engine.importing.table import SHEET_NAME, SourceTable
from engine.importing.words import month_numbers, word_set, words_of
from engine.importing.work_types import UNKNOWN, is_yes_or_no, means_still_running, plain_meaning
from engine.log.names import fold, plain_letters
from engine.progress import SILENT, Progress

_DECOY = 10.0
_NUMBERED = re.compile(r"(\D*?)\s*\d+(?:st|nd|rd|th)?\s*(\D*)")
_UNNAMED = re.compile(r"Column [A-Z]+")
_GENERIC_SHEET = re.compile(
    r"(sheet|tabelle|hoja|planilha|feuil|table|page|q|week|kw|part|export) ?\d*|.*\b(19|20)\d\d\b.*"
)


def _names_events(contents: Contents) -> bool:
    known = sum(plain_meaning(value) != UNKNOWN for value in contents.values[:50])
    return is_yes_or_no(contents.values) or (len(contents.values) <= 12 and known >= len(contents.values) / 2 > 0)


def _names_failures(contents: Contents) -> bool:
    return any(plain_meaning(value) in ("failure", "preventive") for value in contents.values[:50])


# What a column must hold to take a role. Where scores tie, the earlier role has first pick.
_SUITS: dict[str, Callable[[Contents], bool]] = {
    "start": lambda c: c.dates > 0.5,
    "gap": lambda c: c.quantities > 0.5,
    "downtime": lambda c: c.quantities > 0.5,
    "age": lambda c: c.quantities > 0.5 and not c.written_dates,
    "end": lambda c: c.dates > 0.5 or c.clock_times > 0.5,
    "since": lambda c: c.dates > 0.8 or c.numbers > 0.8,
    "until": lambda c: c.dates > 0.8 or c.numbers > 0.8,
    "hours_per_week": lambda c: c.numbers > 0.8,
    "asset": lambda c: c.is_label and c.filled > 0.02,
    "type": lambda c: c.is_label and len(c.values) <= 40,
    "status": _names_events,
    "censored": lambda c: is_yes_or_no(c.values),
    "mode": lambda c: c.is_label and not c.is_free_text,
    "description": lambda c: c.is_label and c.numbers < 0.5,
    "cost": lambda c: c.numbers > 0.5,
    "count": lambda c: c.numbers > 0.9,
    "order": lambda c: c.is_label and c.filled > 0.5,
    "socket": lambda c: c.is_label,
    "group": lambda c: c.is_label and len(c.values) <= 50,
    "unit": lambda c: c.is_label and all(unit_named_in(value) for value in c.values[:10]),
}


def guess_mapping(table: SourceTable, progress: Progress = SILENT, layout: Layout | None = None) -> Mapping:
    guess = _Guess(table, progress)
    across = guess.failure_times_across() if layout in (None, Layout.WIDE, Layout.GAPS) else ()
    guess.assign_by_captions(across)
    guess.find_time(across, layout)
    guess.find_what_captions_miss()
    return Mapping(layout or guess.layout(across), guess.mapped_columns(), excluded=guess.cancelled_orders())


class _Guess:
    def __init__(self, table: SourceTable, progress: Progress) -> None:
        self.table = table
        self.captions = [caption for caption in table.columns if caption != SHEET_NAME]
        self.contents = {}
        for done, caption in enumerate(self.captions):
            progress.update(done / len(self.captions), "Looking at the columns")
            self.contents[caption] = examine(table.columns[caption])
        self.roles: dict[str, tuple[str, ...]] = {}

    def free(self) -> list[str]:
        taken = {caption for captions in self.roles.values() for caption in captions}
        return [caption for caption in self.captions if caption not in taken]

    def score(self, role: str, caption: str) -> float:
        contents = self.contents[caption]
        score = caption_scores(caption).get(role, 0.0)
        if role == "description" and score:
            score += 20 * contents.is_free_text + min(len(contents.values), 10)
        if role in ("start", "end") and score <= WEAK and not contents.written_dates and not contents.clock_times:
            return 0.0  # numbers are serial dates only under a caption that says so
        if role in ("status", "censored") and (self.has_dates() or score < 80) and not _names_failures(contents):
            return 0.0  # "Status: OK" and "Same event: No" say nothing of failures
        if role == "until" and contents.written_dates and caption_scores(caption).get("end", 0) > 80:
            return 0.0  # beside a date, "End" is the end of the repair
        if role == "count" and score < 80:
            return score if score <= WEAK and not self.has_dates() else 0.0  # "Quantity" is parts, in a work order
        return score * (0.4 + 0.6 * min(2 * contents.filled, 1)) if score and _SUITS[role](contents) else 0.0

    def has_dates(self) -> bool:
        return any(contents.written_dates for contents in self.contents.values())

    def assign_by_captions(self, reserved: tuple[str, ...]) -> None:
        pairs = [(role, caption) for role in _SUITS for caption in self.captions if caption not in reserved]
        scored = [(self.score(role, caption), role, caption) for role, caption in pairs]
        for score, role, caption in sorted(scored, key=lambda item: -item[0]):
            if (
                score > _DECOY
                and role not in self.roles
                and caption in self.free()
                and _SUITS[role](self.contents[caption])
            ):
                self.roles[role] = (caption,)
        for other in ("censored", "status"):
            if captions := self.roles.pop(other, ()):
                self.roles.setdefault("type", captions)

    def failure_times_across(self) -> tuple[str, ...]:
        """Neighbouring columns such as 'Failure 1', 'Failure 2', or one caption followed by none."""

        def stem(caption: str) -> tuple[str, ...] | None:
            contents, match = self.contents[caption], _NUMBERED.fullmatch(plain_letters(caption))
            if contents.filled and max(contents.quantities, contents.dates) < 0.8:
                return None
            other_role = any(
                score > WEAK for role, score in caption_scores(caption).items() if role in ("cost", "downtime")
            )
            return ("",) if _UNNAMED.fullmatch(caption) else match.groups() if match and not other_role else None

        for key, group in groupby(self.captions, stem):
            run = list(group)
            position = self.captions.index(run[0])
            if key == ("",) and position > 1 and self.contents[self.captions[position - 1]].numbers > 0.8:
                run.insert(0, self.captions[position - 1])
            elif key == ("",):
                continue
            fills = [self.contents[caption].filled for caption in run]
            has_own_time = any(self.score("start", caption) > WEAK for caption in self.captions if caption not in run)
            if key and len(run) >= 2 and fills[0] >= fills[1] > 0.25 and not has_own_time:
                return tuple(run)
        return ()

    def find_time(self, across: tuple[str, ...], layout: Layout | None) -> None:
        if across:
            for role in ("start", "age", "gap", "count"):
                self.roles.pop(role, None)
            self.roles["start" if self.contents[across[0]].written_dates else "age"] = across
            if ending := self.roles.pop("end", ()):
                self.roles.setdefault("until", ending)
            return
        parts = [self.best(part) for part in ("year", "month", "day")]
        if "start" not in self.roles and all(parts):
            self.roles = {role: captions for role, captions in self.roles.items() if captions[0] not in parts}
            self.roles["start"] = tuple(parts)
        if "age" in self.roles and self.contents[self.roles["age"][0]].clock_times > 0.5 and self.has_dates():
            del self.roles["age"]  # "Time" beside a date is the time of day
        if self.roles.keys().isdisjoint({"start", "age", "gap"}):
            self.find_time_by_contents()
        prefers_age = layout in (Layout.LIVES, Layout.GAPS) and not self.roles.keys().isdisjoint({"age", "gap"})
        if "start" in self.roles and not prefers_age:
            self.roles.pop("age", None)
            self.roles.pop("gap", None)
            self.complete_dates()
        else:
            self.roles.pop("start", None)
            if (ending := self.roles.pop("end", ())) and self.contents[ending[0]].numbers > 0.8:
                self.roles.setdefault("until", ending)
            if "gap" in self.roles and ("age" not in self.roles or layout is Layout.GAPS):
                self.roles["age"] = self.roles["gap"]
            else:
                self.roles.pop("gap", None)
        for edge in ("since", "until"):
            dated = "start" in self.roles
            if edge in self.roles and self.contents[self.roles[edge][0]].written_dates != dated:
                del self.roles[edge]

    def best(self, key: str) -> str:
        scored = [(caption_scores(caption).get(key, 0), caption) for caption in self.captions]
        return max(scored)[1] if scored and max(scored)[0] > 50 else ""

    def find_time_by_contents(self) -> None:
        dates = [caption for caption in self.free() if self.contents[caption].written_dates]
        numbers = [caption for caption in self.free() if self.contents[caption].numbers > 0.8]
        if dates:
            self.roles["start"] = (max(dates, key=lambda caption: self.contents[caption].filled),)
        elif "end" in self.roles and self.contents[self.roles["end"][0]].written_dates:
            self.roles["start"] = self.roles.pop("end")
        elif len(numbers) == 1 and len(self.captions) <= 4:
            self.roles["age"] = tuple(numbers)

    def complete_dates(self) -> None:
        """Adds the time of day to each date, and a second date for the rows in which the first is blank."""
        if "end" in self.roles and self.contents[self.roles["end"][0]].clock_times > 0.5:
            ends = [caption for caption in self.free() if self.score("end", caption) > WEAK]
            if dates := [caption for caption in ends if self.contents[caption].dates > 0.5]:
                self.roles["end"] = (dates[0],)
        for role in ("start", "end"):
            if role in self.roles and self.contents[self.roles[role][0]].clock_times < 0.5:
                self.add_time_of_day(role)
        first = self.roles["start"][0]
        spare = max(self.free(), key=lambda caption: self.score("start", caption), default="")
        if spare and self.score("start", spare) > _DECOY and (self.table.columns[first] == "").any():
            self.roles["start"] += (spare,)
            self.add_time_of_day("start")

    def add_time_of_day(self, role: str) -> None:
        position = self.captions.index(self.roles[role][-1])
        date_words = set(words_of(self.captions[position]).split())
        for caption in sorted(self.free(), key=lambda own: abs(self.captions.index(own) - position - 0.9)):
            words, contents = set(words_of(caption).split()), self.contents[caption]
            is_next = self.captions.index(caption) == position + 1
            says_time = not words.isdisjoint(word_set("time_of_day"))
            is_end = role == "start" and caption_scores(caption).get("end", 0) > WEAK
            related = is_next or (says_time and (len(words) == 1 or bool(words & date_words) or "start" in words))
            if contents.clock_times > 0.5 and related and not is_end:
                self.roles[role] += (caption,)
                return

    def find_what_captions_miss(self) -> None:
        if "asset" not in self.roles:
            self.find_asset()
        if "mode" not in self.roles and (marked := self.one_of_several_columns()):
            self.roles["mode"] = marked
        if "description" not in self.roles and (texts := [c for c in self.free() if self.contents[c].is_free_text]):
            self.roles["description"] = (texts[0],)
        if "type" not in self.roles:
            for caption in self.free():
                if not is_yes_or_no(self.contents[caption].values) and _names_events(self.contents[caption]):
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
