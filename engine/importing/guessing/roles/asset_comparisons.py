"""The cues that compare a possible asset with the other columns: its name, its kind, its line and its place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.importing.guessing.cues import Cue, Cues
from engine.importing.guessing.survey import MOST, NEARLY_ALL, ColumnProfile

if TYPE_CHECKING:
    from engine.importing.guessing.roles.assets import AssetFacts

_CLEARLY_BETTER = 1.5  # points of a header
_FEWEST_TAGS = 6
_MOST_KINDS_PER_TAG = 0.5
_CODES_PER_SHARED_NAME = 1.5
_MOST_KINDS_PER_ROW = 0.2
_AGREEMENT_OF_AN_ATTRIBUTE = 0.95
_CONSTANT_SHARE = 0.8  # one value in so many rows would agree with any column
_ATTRIBUTES_CHECKED = 40
_ATTRIBUTES_COUNTED = 2
_FEWEST_REPEATED_IDS = 10  # fewer may keep their place by chance


@dataclass(eq=False)
class Comparison:
    """A column beside the other columns that could name the asset."""

    label: AssetFacts
    rivals: list[AssetFacts]  # the likeliest columns, which may include this one
    labels: list[AssetFacts]  # all columns of names or codes

    @property
    def column(self) -> ColumnProfile:
        """Return the column that is being scored."""
        return self.label.column

    @property
    def other_columns(self) -> list[ColumnProfile]:
        """Return all other columns of names or codes."""
        return [label.column for label in self.labels if label is not self.label]


def attributes_it_determines(facts: Comparison) -> int:
    """Return how many coarser columns keep one value for each value here, up to 2. A machine keeps its line."""
    if not facts.label.repeats:
        return 0
    column = facts.column
    varied = [other for other in facts.other_columns if other.commonest[0][1] < _CONSTANT_SHARE * other.filled_rows]
    coarser = [other for other in varied[:_ATTRIBUTES_CHECKED] if len(other.values) < len(column.values)]
    attributes = sum(column.determines(other) > _AGREEMENT_OF_AN_ATTRIBUTE for other in coarser)
    return min(attributes, _ATTRIBUTES_COUNTED)


def is_a_tag_beside_its_name(facts: Comparison) -> bool:
    """Return whether each tag has one name in another column. Exports give both for an asset."""
    if not _is_list_of_tags(facts.label):
        return False
    names = [other for other in facts.other_columns if not other.is_free_text and not other.is_unique]
    return any(name.is_like(facts.column) for name in names)


def is_an_id_with_one_place(facts: Comparison) -> bool:
    """Return whether a bare number comes again, and always with the same place. It numbers things that stay put."""
    column = facts.column
    repeats = column.filled_rows - len(column.values)
    if not facts.label.is_bare_id or not facts.label.start or repeats < _FEWEST_REPEATED_IDS:
        return False
    return any(column.is_like(other) for other in facts.other_columns if "place" in other.terms)


def is_a_tag_beside_its_kind(facts: Comparison) -> bool:
    """Return whether a rival says what kind of machine each tag is. FL-201 is the asset, and 'Forklift' is not."""
    return any(_is_kind_of(rival, facts.label) for rival in facts.rivals)


def is_the_kind_of_a_tag(facts: Comparison) -> int:
    """Return for how many rivals this column gives the kind of machine. A kind lumps several machines together."""
    return sum(_is_kind_of(facts.label, rival) for rival in facts.rivals)


def has_a_finer_twin(facts: Comparison) -> bool:
    """Return whether a rival is nearly the same but has more values. Two machines may share a name, but not a code."""
    finer = [rival.column for rival in facts.rivals if len(rival.column.values) > len(facts.column.values)]
    return any(column.is_like(facts.column) for column in finer)


def is_a_name_with_several_codes(facts: Comparison) -> bool:
    """Return whether each of the machines' codes has one name here, and many share it. The name is then their kind."""
    if _holds_codes(facts.label):
        return False
    column = facts.column
    codes = [rival for rival in facts.rivals if "machine" in rival.column.terms and _holds_codes(rival)]
    return any(
        rival.is_named
        and rival.column.filled_share >= NEARLY_ALL * column.filled_share
        and len(rival.column.values) >= _CODES_PER_SHARED_NAME * len(column.values)
        and rival.repeats
        and rival.column.determines(column) > _AGREEMENT_OF_AN_ATTRIBUTE
        for rival in codes
    )


def nests_in_a_line(facts: Comparison) -> bool:
    """Return whether each of many tags keeps to one line. Those are its stations, which are what fails."""
    if not _is_list_of_tags(facts.label) or not facts.label.repeats or facts.label.is_named:
        return False
    column = facts.column
    lines = [other for other in facts.other_columns if "line" in other.terms and "machine" not in other.terms]
    coarser = [line for line in lines if 1 < len(line.values) <= _MOST_KINDS_PER_TAG * len(column.values)]
    return any(column.determines(line) > _AGREEMENT_OF_AN_ATTRIBUTE for line in coarser)


def follows_from_a_named_machine(facts: Comparison) -> bool:
    """Return whether a column with a much better header determines this one. It then only describes that machine."""
    least_points = facts.label.header_points + _CLEARLY_BETTER
    better = [rival.column for rival in facts.rivals if rival.header_points > least_points]
    return any(column.determines(facts.column) > NEARLY_ALL for column in better)


# For the best columns, whose rivals are one another.
ASSET_COMPARISON_CUES: Cues[Comparison] = (
    Cue(attributes_it_determines, +0.4),
    Cue(is_a_tag_beside_its_name, +0.7),
    Cue(is_an_id_with_one_place, +1.5),
    Cue(is_a_tag_beside_its_kind, +2.6),
    Cue(nests_in_a_line, +1.5),
    Cue(has_a_finer_twin, -0.8),
    Cue(is_a_name_with_several_codes, -1.5),
    Cue(is_the_kind_of_a_tag, -1.0),
)
# For all columns. Their rivals are the likely columns whose header names a machine.
ASSET_ATTRIBUTE_CUES: Cues[Comparison] = (Cue(follows_from_a_named_machine, -1.5),)


def _holds_codes(label: AssetFacts) -> bool:
    return label.is_tagged or label.column.kinds.numbers > MOST


def _is_list_of_tags(label: AssetFacts) -> bool:
    return label.is_tagged and len(label.column.values) >= _FEWEST_TAGS and label.header_points >= 0


def _is_kind_of(kinds: AssetFacts, tags: AssetFacts) -> bool:
    """Return whether `kinds` sorts the machines in `tags` into a few kinds, as 'Forklift' does FL-201 and FL-202."""
    if not kinds.is_named or kinds.is_tagged or "place" in kinds.column.terms:
        return False
    has_bare_header = tags.column.terms <= {"number", "name", "unit", "serial", "vehicle"}
    if not (_is_list_of_tags(tags) and has_bare_header and tags.is_well_filled):
        return False
    most_kinds = _MOST_KINDS_PER_TAG * len(tags.column.values)
    is_coarse = 1 < len(kinds.column.values) <= most_kinds <= _MOST_KINDS_PER_ROW * tags.column.filled_rows
    return is_coarse and tags.column.determines(kinds.column) > _AGREEMENT_OF_AN_ATTRIBUTE
