"""The proposed modes with their rows, and what they are to tell apart."""

from dataclasses import replace

from PySide6.QtWidgets import QInputDialog, QSpinBox, QStackedWidget

from engine.modes.proposal import UNMATCHED, Basis
from engine.modes.proposing import MOST_MODES
from engine.modes.review import Group, Review
from engine.report import phrases
from gui.modes.draft import Draft
from gui.modes.groups_page import GroupsPage, size_columns
from gui.modes.listing import Column
from gui.widgets.basic import STRETCH, Choice, button, column, label, panel, row

_BASES = {
    Basis.PROBLEM: "what went wrong",
    Basis.PART: "which part",
    Basis.BOTH: "part and problem",
    Basis.LOG: "the modes it has",
}
_ROWS = {"blank": "rows without a mode", "vague": "those, Other and Unknown", "all": "all rows"}
_INTRODUCTION = (
    "Repairscope can read the descriptions, and propose a few modes: what went wrong, such as a leak, or which part, "
    "such as a hose. Where some rows have a mode, it learns those. You see every label before it is used."
)


class ProposalPage(GroupsPage):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.basis, self.rows, self.most = Choice("Modes by", _BASES, 14), Choice("For", _ROWS, 19), QSpinBox()
        self.most.setAccessibleName("Most modes")
        self.most.setRange(2, 50)
        self.most.setValue(max(MOST_MODES, len(draft.rules.proposal.modes) if draft.rules.proposal else 0))
        self.most.setKeyboardTracking(False)
        self.propose_button = button("Propose modes", self.propose, role="primary")
        self.rename_button = button("Rename…", self._ask_for_name, "Two modes with one name become one")
        self.drop_button = button("Drop", lambda: self.rename(""), "Its rows get their next best mode, or are unsure")
        self.actions_row.addWidget(self.rename_button)
        self.actions_row.addWidget(self.drop_button)
        words = [label(text, wrap=False) for text in ("Modes by", "at most", "for")]
        again = button("Propose again", self._propose_as_chosen, "From the rows as they are now", "link")
        forget = button("Remove the proposal", self.forget, "And your corrections. Keyword rules stay", "link")
        choices = row(words[0], self.basis, words[1], self.most, words[2], self.rows, STRETCH, again, forget)
        self._stack = QStackedWidget()
        self._stack.addWidget(panel(column(label(_INTRODUCTION), row(self.propose_button, STRETCH), STRETCH)))
        self._stack.addWidget(panel(column(choices, self.body)))
        self.setLayout(column(self._stack, margin=8))

        self.basis.activated.connect(self._propose_as_chosen)
        self.rows.activated.connect(self._propose_as_chosen)
        self.most.valueChanged.connect(self._propose_as_chosen)
        self.groups.doubleClicked.connect(self._ask_for_name)
        self.groups.selectionModel().currentRowChanged.connect(self._show_choices)
        draft.busy_changed.connect(self._show_choices)
        draft.reviewed.connect(self._show_choices)
        self._show_choices()

    def listed(self, review: Review) -> tuple[list[Column], list[Group]]:
        rows, *loss = size_columns(review)
        share = Column("Share", lambda group: phrases.percent(group.rows / review.failures), 6, is_number=True)
        return [Column("Mode", lambda group: group.title), rows, share, *loss], review.modes

    def propose(self) -> None:
        self._draft.propose(self._draft.rules, None, self.most.value())

    def rename(self, name: str) -> None:
        """With no name, the mode is dropped."""
        if self._is_ours(self.groups.current):
            self._draft.use(self._draft.rules.calling(self.groups.current.title, " ".join(name.split())))

    def forget(self) -> None:
        self._draft.use(replace(self._draft.rules, proposal=None, confirmed=()))

    def _propose_as_chosen(self) -> None:
        rules, rows = self._draft.rules, self.rows.value
        proposal = rules.proposal and replace(rules.proposal, fills_catch_alls=rows == "vague")
        # With every row open, the log has no modes of its own left to learn.
        basis = None if rows == "all" and self.basis.value == Basis.LOG else self.basis.value
        self._draft.propose(replace(rules, override=rows == "all", proposal=proposal), basis, self.most.value())

    def _ask_for_name(self) -> None:
        if self._is_ours(self.groups.current):
            dialog = QInputDialog(self)
            dialog.setWindowTitle("Rename the mode")
            dialog.setLabelText("Call it:")
            dialog.setTextValue(self.groups.current.title)
            dialog.textValueSelected.connect(lambda name: self.rename(name) if name.strip() else None)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()

    def _is_ours(self, group: Group | None) -> bool:
        """The log's own modes are renamed on another page."""
        review = self._draft.review
        return bool(group and review and group.title != UNMATCHED and not review.is_logged(group))

    def _show_choices(self) -> None:
        draft, proposal = self._draft, self._draft.rules.proposal
        self._stack.setCurrentIndex(int(bool(proposal)))
        self.propose_button.setEnabled(not draft.is_busy)
        self.rename_button.setEnabled(is_ours := self._is_ours(self.groups.current))
        self.drop_button.setEnabled(is_ours)
        if proposal and not draft.is_busy:
            self.basis.value = proposal.basis
            self.rows.value = "all" if draft.rules.override else "vague" if proposal.fills_catch_alls else "blank"
            self.most.setEnabled(proposal.basis != Basis.LOG)
