"""The line above the results that speaks of an import choice that nobody has confirmed."""

from PySide6.QtWidgets import QFrame

from gui.app.document import Document
from gui.exploring.requests import Requests
from gui.widgets.basic import button, label, row


class CautionLine(QFrame):
    """Says how far the choice moves a total, and links to the import dialog. It is hidden while no choice matters."""

    def __init__(self, document: Document, requests: Requests) -> None:
        super().__init__()
        self._document = document
        self.setProperty("role", "warning")
        self.text = label()
        self.link = button("Change or confirm", requests.show_reading.emit, "See how the file was read", "link")
        layout = row(self.text, self.link)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def refresh(self) -> None:
        """Show the line of the document's present source."""
        source = self._document.state.source
        caution = source.caution if source else ""
        self.text.setText(caution)
        self.setVisible(bool(caution))
