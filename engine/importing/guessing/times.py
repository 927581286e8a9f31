"""Finds the columns that say when: ages, gaps, failures across, or a date in its several parts."""

import re
from itertools import groupby

from engine.importing.guessing.by_caption import DECOY, CaptionGuess
from engine.importing.guessing.captions import WEAK, caption_scores
from engine.importing.mapping import Layout
from engine.importing.words import word_set, words_of
from engine.log.names import plain_letters

_NUMBERED = re.compile(r"(\D*?)\s*\d+(?:st|nd|rd|th)?\s*(\D*)")
_UNNAMED = re.compile(r"Column [A-Z]+")


class TimeGuess(CaptionGuess):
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
        if spare and self.score("start", spare) > DECOY and (self.table.columns[first] == "").any():
            self.roles["start"] += (spare,)
            self.add_time_of_day("start")

    def add_time_of_day(self, role: str) -> None:
        if self.contents[self.roles[role][-1]].has_times_of_day:
            return
        position = self.captions.index(self.roles[role][-1])
        date_words = set(words_of(self.captions[position]).split())
        for caption in sorted(self.free(), key=lambda own: abs(self.captions.index(own) - position - 0.9)):
            words, contents = set(words_of(caption).split()), self.contents[caption]
            is_next = self.captions.index(caption) == position + 1
            says_time = not words.isdisjoint(word_set("time_of_day"))
            is_end = role == "start" and caption_scores(caption).get("end", 0) > WEAK
            related = is_next or (says_time and (len(words) == 1 or bool(words & date_words) or "start" in words))
            related |= role == "start" and "start" in caption_scores(caption)
            if contents.clock_times > 0.5 and related and not is_end:
                self.roles[role] += (caption,)
                return
