"""What is being analysed, and the progress of whatever is running, with Cancel."""

from functools import partial

from PySide6.QtWidgets import QProgressBar, QStatusBar

from engine.jobs import Job
from gui.app.document import Document
from gui.widgets.basic import button, label

_MESSAGE_MS = 12_000


class StatusBar(QStatusBar):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._jobs: list[Job] = []
        self.extent, self._activity = label(wrap=False), label(wrap=False)
        self.bar = QProgressBar()
        self.bar.setMaximumWidth(160)
        self.bar.setAccessibleName("Progress")
        self.cancel_button = button("Cancel", self.cancel, "Stop what is running")
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)
        self.addWidget(self.extent, 1)
        for widget in (self._activity, self.bar, self.cancel_button):
            self.addPermanentWidget(widget)
        document.jobs.started.connect(self._watch)
        document.message.connect(lambda text: self.showMessage(text, _MESSAGE_MS))
        for signal in (document.digested, document.replaced):
            signal.connect(self._describe)
        self._show_latest()

    def cancel(self) -> None:
        for job in list(self._jobs):
            job.cancel()
            self.showMessage("Cancelled", 3000)

    def _describe(self) -> None:
        digest = self._document.digest
        self.extent.setText(digest.log.extent() if digest and digest.log else "")

    def _watch(self, job: Job) -> None:
        if job.label:
            self._jobs.append(job)
            job.progressed.connect(partial(self._show_progress, id(job)))
            job.finished.connect(self._show_latest)
            self._show_latest()

    def _show_latest(self) -> None:
        self._jobs = [job for job in self._jobs if not job.is_over]
        for widget in (self._activity, self.bar, self.cancel_button):
            widget.setVisible(bool(self._jobs))
        self.bar.setValue(0)
        self._activity.setText(self._jobs[-1].label if self._jobs else "")

    def _show_progress(self, job: int, fraction: float, status: str) -> None:
        if self._jobs and id(self._jobs[-1]) == job:
            self.bar.setValue(round(100 * min(max(fraction, 0), 1)))
            if status:
                self._activity.setText(status[:70])
