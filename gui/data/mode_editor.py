"""Proposes failure modes from the descriptions, assigns them by keyword rules, and merges and renames them."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QProgressBar, QSizePolicy, QTabWidget, QWidget

from engine.errors import without_flags
from engine.modes.counts import ModeCounts, count_modes
from engine.modes.proposal import UNMATCHED
from engine.modes.review import Review
from engine.report import phrases
from gui.app.document import Document
from gui.modes.draft import Draft
from gui.modes.keyword_page import KeywordPage
from gui.modes.names_page import NamesPage
from gui.modes.proposal_page import ProposalPage
from gui.modes.review_page import ReviewPage
from gui.widgets.basic import action, button, column, fit_to_screen, label, panel, plain_list, row, set_role


class ModeEditor(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document, self.draft = document, Draft(document, self)
        self.counts: ModeCounts | None = None
        self.setWindowTitle("Failure modes")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1180, 640)
        self.proposal, self.review = ProposalPage(self.draft), ReviewPage(self.draft)
        self._keywords, self._names = KeywordPage(self.draft), NamesPage(self.draft)
        self.words, self.rule_table, self.name_table = self._keywords.words, self._keywords.table, self._names.table
        self.new_rule_from_word, self.merge_selected = self._keywords.new_rule_from_word, self._names.merge_selected
        self.pages = QTabWidget()
        self.pages.addTab(self.proposal, "Proposal")
        self.pages.addTab(self.review, "Unsure rows")
        self.pages.addTab(self._keywords, "From keywords")
        self.pages.addTab(self._names, "Rename and merge")
        # The proposal is the widest page, and must not claim its width beside the list that other pages have.
        self.proposal.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(850)
        self._resulting = plain_list("Resulting modes")
        self._side = panel(column(label("Resulting modes", "heading"), self._resulting))
        self._side.setFixedWidth(200)
        self.status, self._bar, self._refusal = label(role="heading"), QProgressBar(), ""
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedWidth(110)
        self.stop_button, self._undo_button = button("Stop", self.draft.stop), button("Undo", self.draft.undo)
        self.apply_button = button("Apply", self.accept, role="primary")
        buttons = (self.stop_button, self._undo_button, self.apply_button, button("Cancel", self.reject))
        footer = row(self.status, self._bar, *buttons)
        footer.setStretch(0, 1)
        self.setLayout(column(row(self.pages, self._side), footer, margin=10))

        self.addAction(action(self, "Undo", self.draft.undo, QKeySequence.StandardKey.Undo))
        self.draft.changed.connect(self._count)
        self.draft.reviewed.connect(self._show_state)
        self.draft.busy_changed.connect(self._show_state)
        self.draft.progressed.connect(self._show_progress)
        self.draft.refused.connect(self._show_refusal)
        self.pages.currentChanged.connect(self._turn_page)
        self._begin()

    def accept(self) -> None:
        if self._is_unseen:
            return
        state, rules = self._document.state, self.draft.rules
        rules = replace(rules, keywords=tuple(rule for rule in rules.keywords if rule.keywords))
        if rules != state.dataset.rules:
            source = state.source and replace(state.source, mapping=replace(state.source.mapping, rules=rules))
            self._document.edit("Failure modes", dataset=replace(state.dataset, rules=rules), source=source)
        super().accept()

    def done(self, result: int) -> None:
        self.draft.stop()
        self._document.jobs.cancel("modes")
        super().done(result)

    @property
    def _is_unseen(self) -> bool:
        """Suggestions are applied only once they are on the screen."""
        return self.draft.is_busy and bool(self.draft.rules.proposal or self.pages.currentWidget() is self.proposal)

    def _begin(self) -> None:
        self.draft.look()
        self._count()

    def _turn_page(self) -> None:
        self._count()
        self._show_state()
        if self.pages.currentWidget() is self.review:
            self.review.groups.setFocus()

    def _count(self) -> None:
        """Counting words is slow enough to delay a correction, so it waits for a page that shows the counts."""
        dataset, rules = self._document.dataset, self.draft.rules
        if not rules.proposal or self.pages.currentWidget() in (self._keywords, self._names):
            job = self._document.jobs.start(lambda _: count_modes(dataset, rules), lane="modes")
            job.succeeded.connect(self._show_counts)

    def _show_counts(self, counts: ModeCounts) -> None:
        is_first, self.counts, rules = self.counts is None, counts, self.draft.rules
        self._keywords.show_counts(counts)
        self._names.show_counts(counts)
        self._resulting.clear()
        self._resulting.addItems([f"{mode}  ({count:,})" for mode, count in counts.resulting])
        is_untouched = is_first and not (self.draft.earlier or rules.proposal or self.pages.currentIndex())
        if is_untouched and (rules.keywords or (counts.as_logged and not counts.words)):
            self.pages.setCurrentWidget(self._keywords if rules.keywords else self._names)
        self._show_state()

    def _show_state(self) -> None:
        draft, review = self.draft, self.draft.review
        self._refusal = "" if draft.is_busy else self._refusal
        self._side.setVisible(self.pages.currentWidget() in (self._keywords, self._names))
        self._bar.setVisible(self._is_unseen)
        self.stop_button.setVisible(self._is_unseen)
        self._undo_button.setEnabled(bool(draft.earlier))
        self.apply_button.setEnabled(not self._is_unseen)
        unsure = sum(group.rows for group in review.unsure) if review and review.rules.proposal else None
        self.pages.setTabEnabled(1, unsure is not None)
        self.pages.setTabText(1, "Unsure rows" + (f" ({unsure:,})" if unsure else ""))
        self.status.setText(self._refusal or (_outcome(review) if review else ""))
        set_role(self.status, "error" if self._refusal else "heading")

    def _show_progress(self, fraction: float, status: str) -> None:
        self._bar.setValue(round(100 * fraction))
        if status and not (self.draft.review and self.draft.review.rules.proposal):
            self.status.setText(f"{status}…")

    def _show_refusal(self, error: Exception) -> None:
        self._refusal = without_flags(error)


class ModeProposalDialog(ModeEditor):
    """Starts proposing as it opens, so that one more click applies the modes."""

    def _begin(self) -> None:
        self.draft.reviewed.connect(self._offer_to_apply, Qt.ConnectionType.QueuedConnection)
        self.proposal.propose()

    def _offer_to_apply(self) -> None:
        self.draft.reviewed.disconnect(self._offer_to_apply)
        self.apply_button.setFocus()


def _outcome(review: Review) -> str:
    failures = phrases.counted(review.failures, "failure")
    if not (review.rules.assigns and review.failures):
        return failures
    if review.rules.proposal and not review.named:
        return f"No mode was found for the {failures}. Name some under Unsure rows, or write keyword rules."
    modes = sum(group.title != UNMATCHED for group in review.modes)
    share = phrases.percent(review.named / review.failures)
    text = f"{phrases.counted(modes, 'mode')} {'covers' if modes == 1 else 'cover'} {share} of {failures}."
    suggested = review.suggested
    return text + f" {suggested:,} of the labels {'is' if suggested == 1 else 'are'} suggested." * bool(suggested)
