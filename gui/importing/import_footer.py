"""The bottom of the import dialog: a line of status, the links to its other views, and its buttons."""

from enum import Enum, auto

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QPushButton, QWidget

from engine.importing.preview import ImportPreview
from engine.text import phrases
from gui.importing.question_box import check_mark
from gui.importing.question_prompts import blocking_questions
from gui.importing.reading_page import has_unsure_other_column
from gui.widgets.basic import STRETCH, button, column, label, plain_tooltip, row, set_role

_MAX_MESSAGE_LENGTH = 400  # characters; a longer message would take the room of the questions


class View(Enum):
    """What the middle of the dialog shows."""

    QUESTIONS = auto()
    ROLES = auto()
    SHEET = auto()


class ImportFooter(QWidget):
    """The dialog connects the buttons. The links to the views are handled here."""

    view_chosen = Signal(object)  # a View

    def __init__(self, is_new_import: bool) -> None:
        super().__init__()
        self._is_new_import = is_new_import
        self._view = View.QUESTIONS
        self._preview: ImportPreview | None = None
        self.headline = label("Reading…", "muted")  # what the log holds in one sentence, or why it cannot be read
        self.headline.setMargin(3)
        self.origin = label(wrap=False)  # where the choices come from, if they are no guess
        self._progress_bar = QProgressBar(textVisible=False)
        self._progress_bar.setFixedSize(90, 8)
        self.undo_button = _plain_button("Undo", "link", "Take back the last answer or change")
        self.guess_afresh_button = _plain_button(
            "Forget my choices",
            "link",
            "Forget the choices that were remembered or saved for a file with these headers",
        )
        self._remarks_link = button("", lambda: self.choose_view(View.ROLES), role="link")
        self.sheet_link = button("", lambda: self._toggle(View.SHEET), role="link")
        self.roles_link = button("", lambda: self._toggle(View.ROLES), role="link")
        self.roles_mark = check_mark()
        self.import_button = _plain_button(
            "Import without confirming" if is_new_import else "Apply without confirming",
            "quiet link",
            "Go to the table. What is marked 'Please check' stays an open question.",
        )
        self.cancel_button = _plain_button("Cancel")
        verb = "analyze" if is_new_import else "apply"
        self.confirm_button = _plain_button(f"These are right: {verb}", "primary")

        status = row(self.headline, self._progress_bar, self.origin, self.guess_afresh_button, self.undo_button)
        status.addWidget(self._remarks_link)  # last, so that Undo never appears under the mouse in its place
        status.setStretchFactor(self.headline, 1)
        links = (self.sheet_link, self.roles_link, self.roles_mark)
        buttons = row(*links, STRETCH, self.import_button, self.cancel_button, self.confirm_button)
        status.setSpacing(10)
        buttons.setSpacing(10)
        layout = column(status, buttons)
        layout.setSpacing(2)
        self.setLayout(layout)
        for widget in (self.guess_afresh_button, self._remarks_link):
            widget.hide()
        self._update_links()

    def show_busy(self) -> None:
        """Show that a job is running. Until it ends, nothing can be imported."""
        self._enable_import(False)
        self._progress_bar.setValue(0)
        self._progress_bar.show()

    def show_progress(self, fraction: float, _status: str) -> None:
        """Show how far the job has come."""
        self._progress_bar.setValue(round(100 * fraction))

    def show_preview(self, preview: ImportPreview) -> None:
        """Say what the log holds or why it cannot be read, and where the choices come from."""
        self._preview = preview
        self._progress_bar.hide()
        if blocking_questions(preview):
            self.show_message("Answer the question first.", is_error=True)
        elif preview.error:
            self.show_message(str(preview.error), is_error=True)
        else:
            self.show_message(preview.extent, is_error=False)
        if preview.remembered:
            self.origin.setText("The choices come from the last file with these headers.")
        else:
            self.origin.setText("" if self._is_new_import else "These totals are without any edits in the table.")
        self.guess_afresh_button.setVisible(preview.remembered or not self._is_new_import)
        self._remarks_link.setText(phrases.counted(len(preview.remarks), "remark"))
        self._enable_import(preview.imported is not None)
        self._update_links()

    def show_message(self, text: str, *, is_error: bool) -> None:
        """Show a text in the line of status."""
        self.headline.setText(text[:_MAX_MESSAGE_LENGTH])
        set_role(self.headline, "error" if is_error else "muted")

    def choose_view(self, view: View) -> None:
        """Go to a view, as a click on its link does."""
        self._view = view
        self._update_links()
        self.view_chosen.emit(view)

    def _toggle(self, view: View) -> None:
        self.choose_view(View.QUESTIONS if self._view is view else view)

    def _update_links(self) -> None:
        """Let the link of the view that is shown lead back. Without cards, the list of roles is the main view."""
        preview = self._preview
        back = "◂ Back to the questions"
        self.sheet_link.setText(back if self._view is View.SHEET else "Show the sheet")
        self.roles_link.setText(back if self._view is View.ROLES else "Cost, order number and other columns ▸")
        self.roles_link.setVisible(bool(preview and preview.cards))
        hides_roles = preview is not None and bool(preview.cards) and self._view is not View.ROLES
        self.roles_mark.setVisible(bool(preview and hides_roles and has_unsure_other_column(preview)))
        self._remarks_link.setVisible(bool(preview and hides_roles and preview.remarks))

    def _enable_import(self, is_enabled: bool) -> None:
        self.import_button.setEnabled(is_enabled)
        self.confirm_button.setEnabled(is_enabled)


def _plain_button(text: str, role: str = "", tip: str = "") -> QPushButton:
    """Return a button that is not connected yet."""
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setProperty("role", role)
    widget.setToolTip(plain_tooltip(tip))
    if role.endswith("link"):
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    return widget
