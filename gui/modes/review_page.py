"""The rows that have no sure mode, grouped by likeness, the costliest first."""

from engine.modes.review import Group, Review
from gui.modes.draft import Draft
from gui.modes.groups_page import GroupsPage, size_columns
from gui.modes.listing import Column
from gui.widgets.basic import column, label

_HINT = "These count as Other until you say otherwise. Enter accepts the guess; a digit or a typed name corrects it."


class ReviewPage(GroupsPage):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.setLayout(column(label(_HINT, "muted"), self.body, margin=8))

    def listed(self, review: Review) -> tuple[list[Column], list[Group]]:
        names = [Column("Alike in", lambda group: group.title), Column("Guess", lambda group: group.mode)]
        return [*names, *size_columns(review)], review.unsure
