"""Which assets are of one kind: by a field that names the model, by their names, or by their group."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.log.dataset import field_column, fields_of
from engine.log.event_log import EventLog
from engine.text.headers import header_terms
from engine.text.unifying import unify_spellings

FEWEST_OF_A_KIND = 3
_LAST_NUMBER = re.compile(r"\d+[a-zA-Z]?(?=\W*$)|\d+(?=\D*$)|(?<![^\W_])[A-Z]$")


@dataclass(frozen=True, eq=False)
class Kind:
    members: Ints
    label: str  # follows "the 7 other assets"


def kinds_of(log: EventLog, among: Bools) -> list[Kind]:
    """Each asset joins the narrowest kind that has three members. One that is like no other is in none."""
    left, kinds = set(np.flatnonzero(among & log.is_named).tolist()), []
    for label_of in _labellings(log):
        members = defaultdict(list)
        for asset in sorted(left):
            members[label_of[asset]].append(asset)
        for label, own in members.items():
            if label and len(own) >= FEWEST_OF_A_KIND:
                kinds.append(Kind(np.array(own), label))
                left.difference_update(own)
    return kinds


def _labellings(log: EventLog) -> Iterator[list[str]]:
    groups = [f"of group {group}" if group else "" for group in log.groups]
    has_groups = len(set(groups)) > 1
    if models := _models(log):
        yield models
    named = list(map(_by_name, log.assets))
    if has_groups:
        kinds_in = Counter(group for _, group in set(zip(named, groups, strict=True)))
        yield [
            name and group and (f"{name} in{group[2:]}" if kinds_in[group] > 1 else group)
            for name, group in zip(named, groups, strict=True)
        ]
    yield named
    is_code = [not re.search(r"[^\W\d_]{4}", name) for name in log.assets]
    if has_groups:
        yield [group * code for group, code in zip(groups, is_code, strict=True)]
    else:
        is_bare = [not re.search(r"[^\W\d_]{2}", name) and len(name) < 5 for name in log.assets]
        yield ["(the log does not say which are alike)" * bare for bare in is_bare]


def _by_name(name: str) -> str:
    """P-101 is like P-203, and L1 Capper like L2 Capper. C10254 is a mere serial number."""
    if not (number := _LAST_NUMBER.search(name)):
        return ""
    before, after = name[: number.start()], name[number.end() :]
    letters = len(re.findall(r"[^\W\d_]", before + after))
    if not letters or (letters == 1 and len(number[0]) >= 4):
        return ""
    return f"named like '{before}#{after}'" if after.strip(" )") else f"whose names begin '{before.rstrip(' (')}'"


def _models(log: EventLog) -> list[str]:
    """From the finest field that names a model or a type of machine, and that keeps one value for each asset."""
    best: tuple[int, list[str]] = (0, [])
    for caption in fields_of(log.records) if log.records else ():
        terms = header_terms(caption)
        if log.records and (terms - {"name"} == {"model"} or ("kind" in terms and terms & {"machine", "vehicle"})):
            codes, values = unify_spellings(log.records[field_column(caption)][log.events.record])
            value, known = np.full(len(log.assets), -1), codes >= 0
            value[log.events.asset[known]] = codes[known]
            if len(values) > max(best[0], 1) and np.mean(value[log.events.asset[known]] == codes[known]) > 0.95:
                best = len(values), [f"whose {caption} is {values[own]}" if own >= 0 else "" for own in value]
    return best[1]
