"""The page "Unsure rows"."""

from engine.modes.review import ModeReview, RowGroup
from gui.modes.draft import RulesDraft
from gui.modes.groups_page import GroupsPage, size_columns
from gui.modes.tables import ItemColumn
from gui.widgets.basic import column, label

_HINT = "These count as Other until you say otherwise. Enter accepts the guess; a digit or a typed name corrects it."


class UnsurePage(GroupsPage):
    """Lists the rows that have no sure mode, grouped by likeness, the costliest first."""

    def __init__(self, draft: RulesDraft) -> None:
        super().__init__(draft)
        self.setLayout(column(label(_HINT, "muted"), self.body, margin=8))

    def columns_and_groups(self, review: ModeReview) -> tuple[list[ItemColumn], list[RowGroup]]:
        """Return the columns, and the groups of unsure rows."""
        columns = [
            ItemColumn("Alike in", lambda group: group.title),
            ItemColumn("Guess", lambda group: group.mode),
            *size_columns(review),
        ]
        return columns, review.unsure_groups
