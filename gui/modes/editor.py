"""The dialog for failure modes. It proposes them, assigns them by keyword rules, and renames and merges them."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QSizePolicy, QTabWidget, QWidget

from engine.modes.proposal import UNMATCHED_MODE
from engine.modes.review import ModeReview
from engine.text import phrases
from engine.views.mode_counts import ModeCounts, count_modes
from gui.app.document import Document
from gui.modes.draft import RulesDraft
from gui.modes.keyword_page import KeywordPage, show_counted
from gui.modes.names_page import NamesPage
from gui.modes.proposal_page import ProposalPage
from gui.modes.unsure_page import UnsurePage
from gui.widgets.basic import action, button, column, fit_to_screen, label, panel, plain_list, row, set_role

_COUNTING_LANE = "modes"


class ModeEditor(QDialog):
    """Four pages that edit one draft of the mode rules. The document changes only when the user presses Apply."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document = document
        self.draft = RulesDraft(document, self)
        self._has_counts = False
        self._refusal = ""  # why the last proposal could not be made
        self.setWindowTitle("Failure modes")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1180, 640)
        self.setMinimumWidth(850)

        self._create_pages()
        self._resulting_list = plain_list("Resulting modes")
        self._side_panel = panel(column(label("Resulting modes", "heading"), self._resulting_list))
        self._side_panel.setFixedWidth(200)
        self.setLayout(column(row(self.pages, self._side_panel), self._create_footer(), margin=10))

        self.addAction(action(self, "Undo", self.draft.undo, QKeySequence.StandardKey.Undo))
        self.draft.changed.connect(self._start_counting)
        self.draft.reviewed.connect(self._update_controls)
        self.draft.busy_changed.connect(self._update_controls)
        self.draft.progressed.connect(self._show_progress)
        self.draft.refused.connect(self._remember_refusal)
        self.pages.currentChanged.connect(self._enter_page)
        self._start_first_jobs()

    def accept(self) -> None:
        """Apply the draft to the document and close, unless its suggestions are not yet on the screen."""
        if self._is_waiting_for_suggestions:
            return
        complete_rules = tuple(rule for rule in self.draft.rules.keywords if rule.keywords)
        rules = replace(self.draft.rules, keywords=complete_rules)
        state = self._document.state
        if rules != state.dataset.rules:
            source = state.source
            if source:
                source = replace(source, mapping=replace(source.mapping, rules=rules))
            self._document.edit("Failure modes", dataset=replace(state.dataset, rules=rules), source=source)
        super().accept()

    def done(self, result: int) -> None:
        """Cancel the dialog's jobs, and close it."""
        self.draft.stop()
        self._document.jobs.cancel(_COUNTING_LANE)
        super().done(result)

    def _create_pages(self) -> None:
        self.proposal_page = ProposalPage(self.draft)
        self.unsure_page = UnsurePage(self.draft)
        self.keyword_page = KeywordPage(self.draft)
        self.names_page = NamesPage(self.draft)
        self.pages = QTabWidget()
        self.pages.addTab(self.proposal_page, "Proposal")
        self.pages.addTab(self.unsure_page, "Unsure rows")
        self.pages.addTab(self.keyword_page, "From keywords")
        self.pages.addTab(self.names_page, "Rename and merge")
        # The proposal is the widest page, and must not claim its width while another page shows the side panel.
        self.proposal_page.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def _create_footer(self) -> QHBoxLayout:
        self.status = label(role="heading")
        self._progress_bar = QProgressBar()
        self._progress_bar.setAccessibleName("Progress")
        self._progress_bar.setFixedWidth(110)
        self.stop_button = button("Stop", self.draft.stop)
        self._undo_button = button("Undo", self.draft.undo)
        self.apply_button = button("Apply", self.accept, role="primary")
        cancel_button = button("Cancel", self.reject)
        footer = row(
            self.status, self._progress_bar, self.stop_button, self._undo_button, self.apply_button, cancel_button
        )
        footer.setStretch(0, 1)
        return footer

    @property
    def _is_waiting_for_suggestions(self) -> bool:
        """Whether a job is working out labels that the user has to see before they are applied."""
        involves_proposal = bool(self.draft.rules.proposal) or self.pages.currentWidget() is self.proposal_page
        return self.draft.is_busy and involves_proposal

    @property
    def _page_shows_counts(self) -> bool:
        return self.pages.currentWidget() in (self.keyword_page, self.names_page)

    def _start_first_jobs(self) -> None:
        self.draft.start_review()
        self._start_counting()

    def _enter_page(self) -> None:
        self._start_counting()
        self._update_controls()
        if self.pages.currentWidget() is self.unsure_page:
            self.unsure_page.group_table.setFocus()

    def _start_counting(self) -> None:
        """Count the modes and words in a job.

        Counting would delay a correction of the proposal. So with a proposal, it waits for a page that shows counts.
        """
        dataset = self._document.dataset
        rules = self.draft.rules
        if not rules.proposal or self._page_shows_counts:
            job = self._document.jobs.start(lambda _: count_modes(dataset, rules), lane=_COUNTING_LANE)
            job.succeeded.connect(self._show_counts)

    def _show_counts(self, counts: ModeCounts) -> None:
        self.keyword_page.show_counts(counts)
        self.names_page.show_counts(counts)
        show_counted(self._resulting_list, counts.resulting_modes)
        if not self._has_counts:
            self._has_counts = True
            self._choose_first_page(counts)
        self._update_controls()

    def _choose_first_page(self, counts: ModeCounts) -> None:
        """Turn to the page that suits the log, unless there is a proposal or the user has already begun."""
        rules = self.draft.rules
        if rules.proposal or self.draft.undo_stack or self.pages.currentWidget() is not self.proposal_page:
            return
        if rules.keywords:
            self.pages.setCurrentWidget(self.keyword_page)
        elif counts.logged_modes and not counts.unmatched_words:
            self.pages.setCurrentWidget(self.names_page)

    def _update_controls(self) -> None:
        is_waiting = self._is_waiting_for_suggestions
        self._side_panel.setVisible(self._page_shows_counts)
        self._progress_bar.setVisible(is_waiting)
        self.stop_button.setVisible(is_waiting)
        self._undo_button.setEnabled(bool(self.draft.undo_stack))
        self.apply_button.setEnabled(not is_waiting)
        self._update_unsure_tab()
        self._update_status()

    def _update_unsure_tab(self) -> None:
        review = self.draft.review
        has_proposal = bool(review and review.rules.proposal)
        unsure_rows = sum(group.rows for group in review.unsure_groups) if review and has_proposal else 0
        tab = self.pages.indexOf(self.unsure_page)
        self.pages.setTabEnabled(tab, has_proposal)
        self.pages.setTabText(tab, f"Unsure rows ({unsure_rows:,})" if unsure_rows else "Unsure rows")

    def _update_status(self) -> None:
        if self.draft.is_busy:
            self._refusal = ""
        if self._refusal:
            self.status.setText(self._refusal)
            set_role(self.status, "error")
        else:
            self.status.setText(_describe_review(self.draft.review) if self.draft.review else "")
            set_role(self.status, "heading")

    def _show_progress(self, fraction: float, status: str) -> None:
        self._progress_bar.setValue(round(100 * fraction))
        shows_proposal = self.draft.review and self.draft.review.rules.proposal
        if status and not shows_proposal:
            self.status.setText(f"{status}…")

    def _remember_refusal(self, error: Exception) -> None:
        """Keep the message, which is shown when the job has finished."""
        self._refusal = str(error)


class ModeProposalDialog(ModeEditor):
    """The editor that starts proposing as it opens, so that one more click applies the modes."""

    def _start_first_jobs(self) -> None:
        self.draft.reviewed.connect(self._focus_apply_button, Qt.ConnectionType.QueuedConnection)
        self.proposal_page.propose()

    def _focus_apply_button(self) -> None:
        self.draft.reviewed.disconnect(self._focus_apply_button)
        self.apply_button.setFocus()


def _describe_review(review: ModeReview) -> str:
    """Return the status line, which says how many of the failures the modes cover."""
    failures = phrases.counted(review.total_rows, "failure")
    if not (review.rules.assigns_modes and review.total_rows):
        return failures
    if review.rules.proposal and not review.rows_with_mode:
        return f"No mode was found for the {failures}. Name some under Unsure rows, or write keyword rules."
    mode_count = sum(group.title != UNMATCHED_MODE for group in review.mode_groups)
    cover = "covers" if mode_count == 1 else "cover"
    share = phrases.percent(review.rows_with_mode / review.total_rows)
    text = f"{phrases.counted(mode_count, 'mode')} {cover} {share} of {failures}."
    if review.suggested_rows:
        are = "is" if review.suggested_rows == 1 else "are"
        text += f" {review.suggested_rows:,} of the labels {are} suggested."
    return text
