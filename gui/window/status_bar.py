"""The bar at the bottom of the window."""

from functools import partial

from PySide6.QtWidgets import QProgressBar, QStatusBar

from engine.jobs import Job
from gui.app.document import Document
from gui.widgets.basic import button, label

_MESSAGE_MS = 12_000
_CANCELLED_MESSAGE_MS = 3000
_LONGEST_STATUS = 70  # characters


class StatusBar(QStatusBar):
    """Says how much of the log is being analysed. While jobs run, it shows the newest one's progress, and Cancel."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._jobs: list[Job] = []  # the running ones that have a label, the newest last
        self.extent = label(wrap=False)  # the size of the log in the current scope
        self._activity = label(wrap=False)
        self.bar = QProgressBar()
        self.bar.setMaximumWidth(160)
        self.bar.setAccessibleName("Progress")
        self.cancel_button = button("Cancel", self.cancel, "Stop what is running")
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)  # so it does not grow when Cancel appears
        self.addWidget(self.extent, 1)
        for widget in (self._activity, self.bar, self.cancel_button):
            self.addPermanentWidget(widget)
        document.jobs.started.connect(self._watch_job)
        document.message.connect(lambda text: self.showMessage(text, _MESSAGE_MS))
        document.digested.connect(self._show_extent)
        document.replaced.connect(self._show_extent)
        self._show_newest_job()

    def cancel(self) -> None:
        """Cancel the jobs that show their progress here. Those without a label, such as autosave, go on."""
        for job in list(self._jobs):
            job.cancel()
            self.showMessage("Cancelled", _CANCELLED_MESSAGE_MS)

    def _show_extent(self) -> None:
        digest = self._document.digest
        self.extent.setText(digest.log.extent() if digest and digest.log else "")

    def _watch_job(self, job: Job) -> None:
        if job.label:
            self._jobs.append(job)
            # Only its id: a connection that held the job itself would keep it alive for ever.
            job.progressed.connect(partial(self._show_progress, id(job)))
            job.finished.connect(self._show_newest_job)
            self._show_newest_job()

    def _show_newest_job(self) -> None:
        self._jobs = [job for job in self._jobs if not job.is_over]
        for widget in (self._activity, self.bar, self.cancel_button):
            widget.setVisible(bool(self._jobs))
        self.bar.setValue(0)
        self._activity.setText(self._jobs[-1].label if self._jobs else "")

    def _show_progress(self, job_id: int, fraction: float, status: str) -> None:
        if self._jobs and id(self._jobs[-1]) == job_id:
            self.bar.setValue(round(100 * min(max(fraction, 0), 1)))
            if status:
                self._activity.setText(status[:_LONGEST_STATUS])
