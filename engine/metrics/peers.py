"""Who an asset's peers are: the assets of its kind, as their model, their names or their group show it.

An asset is compared only with its peers, because a conveyor that fails more often than a pump is no news.
"""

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

FEWEST_OF_A_KIND = 3  # of two assets that differ, nobody can say which is the odd one
_SAME_MODEL_SHARE = 0.95  # of the rows must agree with their asset's model; the rest may be typing errors
_SHORTEST_SERIAL_NUMBER = 4  # characters after a single letter, as in C10254
_LONGEST_BARE_NUMBER = 4  # characters; a longer name may be a code for any kind of machine
_LETTER = re.compile(r"[^\W\d_]")
_TWO_LETTERS = re.compile(r"[^\W\d_]{2}")
_WORD = re.compile(r"[^\W\d_]{4}")
# The '101A' of 'P-101A', the '1' of 'L1 Capper', or the 'B' of 'Pump B'.
_LAST_NUMBER = re.compile(r"\d+[a-zA-Z]?(?=\W*$)|\d+(?=\D*$)|(?<![^\W_])[A-Z]$")


@dataclass(frozen=True, eq=False)
class AssetKind:
    """Some assets that are alike, so that they can be compared with each other."""

    members: Ints  # positions among the log's assets
    label: str  # says what they share, and follows "the 7 other assets"


def peers_of(log: EventLog, is_chosen: Bools) -> AssetKind:
    """Return the chosen assets' peers, among which they count themselves.

    These are the first kind that holds one of the chosen. If there is none, or if that kind is the whole fleet, they
    are all the named assets, and the label is "".
    """
    fleet = np.flatnonzero(log.is_named)
    for kind in find_asset_kinds(log, log.is_named):
        if is_chosen[kind.members].any() and len(kind.members) < len(fleet):
            return kind
    return AssetKind(fleet, "")


def find_asset_kinds(log: EventLog, among: Bools) -> list[AssetKind]:
    """Return the kinds into which the marked assets fall.

    Each asset joins the narrowest kind that has enough members. An asset that is like no other is in no kind.
    """
    unplaced = set(np.flatnonzero(among & log.is_named).tolist())
    kinds = []
    for label_of_asset in _labellings(log):
        members_by_label = defaultdict(list)
        for asset in sorted(unplaced):
            members_by_label[label_of_asset[asset]].append(asset)
        for label, members in members_by_label.items():
            if label and len(members) >= FEWEST_OF_A_KIND:
                kinds.append(AssetKind(np.array(members), label))
                unplaced.difference_update(members)
    return kinds


def _labellings(log: EventLog) -> Iterator[list[str]]:
    """Yield the ways to label the assets, the narrowest first. Each has a label for every asset, or "" for none."""
    has_groups = len(set(log.groups)) > 1
    if model_labels := _labels_by_model(log):
        yield model_labels
    name_labels = [_label_by_name(name) for name in log.assets]
    if has_groups:
        yield _labels_by_name_and_group(name_labels, log.groups)
    yield name_labels
    if has_groups:
        # A name with a word in it tells what the machine is. For a mere code, the group is all that is known.
        yield [
            f"of group {group}" if group and not _WORD.search(name) else ""
            for name, group in zip(log.assets, log.groups, strict=True)
        ]
    else:
        yield ["(the log does not say which are alike)" if _is_bare_number(name) else "" for name in log.assets]


def _is_bare_number(name: str) -> bool:
    """Return whether a name, such as '7' or 'M12', says nothing of what the asset is."""
    return not _TWO_LETTERS.search(name) and len(name) <= _LONGEST_BARE_NUMBER


def _labels_by_name_and_group(name_labels: list[str], groups: tuple[str, ...]) -> list[str]:
    """Return labels that join the assets with like names in one group.

    Where all the names of a group are alike, the label gives only the group.
    """
    pairs = list(zip(name_labels, groups, strict=True))
    name_labels_in_group = Counter(group for _, group in set(pairs))
    labels = []
    for name_label, group in pairs:
        if not name_label or not group:
            labels.append("")
        elif name_labels_in_group[group] > 1:
            labels.append(f"{name_label} in group {group}")
        else:
            labels.append(f"of group {group}")
    return labels


def _label_by_name(name: str) -> str:
    """Return a label from the name without its last number, or "" if that leaves too little.

    P-101 is like P-203, and L1 Capper is like L2 Capper. C10254 is a mere serial number.
    """
    number = _LAST_NUMBER.search(name)
    if not number:
        return ""
    before, after = name[: number.start()], name[number.end() :]
    letter_count = len(_LETTER.findall(before + after))
    is_serial_number = letter_count == 1 and len(number[0]) >= _SHORTEST_SERIAL_NUMBER
    if not letter_count or is_serial_number:
        return ""
    if after.strip(" )"):
        return f"named like '{before}#{after}'"
    return f"whose names begin '{before.rstrip(' (')}'"


def _labels_by_model(log: EventLog) -> list[str]:
    """Return labels from a field that names the model or type of machine, or [] if there is none.

    The field must keep one value for each asset. Of several such fields, the one with the most values is taken.
    """
    if not log.records:
        return []
    labels: list[str] = []
    most_models = 1
    for header in filter(_names_a_model, fields_of(log.records)):
        codes, models = unify_spellings(log.records[field_column(header)][log.events.record])
        is_filled = codes >= 0
        asset_of_row, model_of_row = log.events.asset[is_filled], codes[is_filled]
        model_of_asset = np.full(len(log.assets), -1)
        model_of_asset[asset_of_row] = model_of_row
        if len(models) > most_models and np.mean(model_of_asset[asset_of_row] == model_of_row) > _SAME_MODEL_SHARE:
            most_models = len(models)
            labels = [f"whose {header} is {models[model]}" if model >= 0 else "" for model in model_of_asset]
    return labels


def _names_a_model(header: str) -> bool:
    """Return whether a header is such as 'Model', 'Model name' or 'Machine type'."""
    terms = header_terms(header)
    return terms - {"name"} == {"model"} or ("kind" in terms and bool(terms & {"machine", "vehicle"}))
