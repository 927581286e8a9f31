"""The page "Proposal"."""

from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout, QInputDialog, QSpinBox, QStackedWidget

from engine.modes.proposal import UNMATCHED_MODE, ModeBasis
from engine.modes.proposing import DEFAULT_MAX_MODES
from engine.modes.review import ModeReview, RowGroup
from engine.text import phrases
from gui.modes.draft import RulesDraft
from gui.modes.groups_page import GroupsPage, size_columns
from gui.modes.tables import ItemColumn
from gui.widgets.basic import STRETCH, ChoiceBox, button, column, label, panel, row

_BASIS_CHOICES = {
    ModeBasis.PROBLEM: "what went wrong",
    ModeBasis.PART: "which part",
    ModeBasis.BOTH: "part and problem",
    ModeBasis.LOG: "the modes it has",
}
# Which rows get a suggestion.
_ROW_CHOICES = {"blank": "rows without a mode", "vague": "those, Other and Unknown", "all": "all rows"}
_INTRODUCTION = (
    "Repairscope can read the descriptions, and propose a few modes: what went wrong, such as a leak, or which part, "
    "such as a hose. Where some rows have a mode, it learns those. You see every label before it is used."
)


class ProposalPage(GroupsPage):
    """Lists the proposed modes with their rows. Until there is a proposal, it shows an introduction."""

    def __init__(self, draft: RulesDraft) -> None:
        super().__init__(draft)
        self.basis_choice = ChoiceBox("Modes by", _BASIS_CHOICES, 14)
        self.rows_choice = ChoiceBox("For", _ROW_CHOICES, 19)
        self.max_modes_box = self._make_max_modes_box()
        self.propose_button = button("Propose modes", self.propose, role="primary")
        self.rename_button = button("Rename…", self._ask_for_name, "Two modes with one name become one")
        self.drop_button = button("Drop", self.drop_mode, "Its rows get their next best mode, or are unsure")
        self.actions_row.addWidget(self.rename_button)
        self.actions_row.addWidget(self.drop_button)

        self._introduction = panel(column(label(_INTRODUCTION), row(self.propose_button, STRETCH), STRETCH))
        self._results = panel(column(self._make_choices_row(), self.body))
        self._stack = QStackedWidget()
        self._stack.addWidget(self._introduction)
        self._stack.addWidget(self._results)
        self.setLayout(column(self._stack, margin=8))

        self.basis_choice.activated.connect(self._propose_as_chosen)
        self.rows_choice.activated.connect(self._propose_as_chosen)
        self.max_modes_box.valueChanged.connect(self._propose_as_chosen)
        self.group_table.doubleClicked.connect(self._ask_for_name)
        self.group_table.selectionModel().currentRowChanged.connect(self._update_controls)
        draft.busy_changed.connect(self._update_controls)
        draft.reviewed.connect(self._update_controls)
        self._update_controls()

    def columns_and_groups(self, review: ModeReview) -> tuple[list[ItemColumn], list[RowGroup]]:
        """Return the columns, and a group for each mode."""
        rows, *loss = size_columns(review)
        share = ItemColumn("Share", lambda group: phrases.percent(group.rows / review.total_rows), 6, is_number=True)
        return [ItemColumn("Mode", lambda group: group.title), rows, share, *loss], review.mode_groups

    def propose(self) -> None:
        """Start a proposal on the basis that suits the log."""
        self._draft.propose(self._draft.rules, None, self.max_modes_box.value())

    def rename_mode(self, name: str) -> None:
        """Give the current mode another name."""
        if self._can_rename():
            old_name = self.group_table.current_item.title
            self._draft.change_rules(self._draft.rules.with_mode_renamed(old_name, " ".join(name.split())))

    def drop_mode(self) -> None:
        """Take the current mode out of the proposal."""
        self.rename_mode("")

    def remove_proposal(self) -> None:
        """Remove the proposal and the user's corrections. The keyword rules stay."""
        self._draft.change_rules(replace(self._draft.rules, proposal=None, confirmed=()))

    def _make_max_modes_box(self) -> QSpinBox:
        proposal = self._draft.rules.proposal
        box = QSpinBox()
        box.setAccessibleName("Most modes")
        box.setRange(2, 50)
        box.setValue(max(DEFAULT_MAX_MODES, len(proposal.modes) if proposal else 0))
        box.setKeyboardTracking(False)
        return box

    def _make_choices_row(self) -> QHBoxLayout:
        return row(
            label("Modes by", wrap=False),
            self.basis_choice,
            label("at most", wrap=False),
            self.max_modes_box,
            label("for", wrap=False),
            self.rows_choice,
            STRETCH,
            button("Propose again", self._propose_as_chosen, "From the rows as they are now", "link"),
            button("Remove the proposal", self.remove_proposal, "And your corrections. Keyword rules stay", "link"),
        )

    def _propose_as_chosen(self) -> None:
        """Start a proposal with the choices above the tables."""
        rules = replace(self._draft.rules, override=self.rows_choice.value == "all")
        if rules.proposal:
            proposal = replace(rules.proposal, fills_catch_alls=self.rows_choice.value == "vague")
            rules = replace(rules, proposal=proposal)
        basis = self.basis_choice.value
        if rules.override and basis == ModeBasis.LOG:
            basis = None  # every row gets a new mode, so none of the log's modes is left to learn
        self._draft.propose(rules, basis, self.max_modes_box.value())

    def _ask_for_name(self) -> None:
        if not self._can_rename():
            return
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Rename the mode")
        dialog.setLabelText("Call it:")
        dialog.setTextValue(self.group_table.current_item.title)
        dialog.textValueSelected.connect(self._rename_unless_blank)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _rename_unless_blank(self, name: str) -> None:
        if name.strip():
            self.rename_mode(name)

    def _can_rename(self) -> bool:
        """Return whether the current mode comes from descriptions. The log's own modes are renamed on another page."""
        group = self.group_table.current_item
        review = self._draft.review
        return bool(group and review and group.title != UNMATCHED_MODE and not review.is_logged(group))

    def _update_controls(self) -> None:
        rules = self._draft.rules
        self._stack.setCurrentWidget(self._results if rules.proposal else self._introduction)
        self.propose_button.setEnabled(not self._draft.is_busy)
        can_rename = self._can_rename()
        self.rename_button.setEnabled(can_rename)
        self.drop_button.setEnabled(can_rename)
        if not rules.proposal or self._draft.is_busy:
            return
        self.basis_choice.value = rules.proposal.basis
        if rules.override:
            self.rows_choice.value = "all"
        else:
            self.rows_choice.value = "vague" if rules.proposal.fills_catch_alls else "blank"
        self.max_modes_box.setEnabled(rules.proposal.basis != ModeBasis.LOG)
