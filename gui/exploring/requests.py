"""What any part of the window can ask for. The parts emit these, and the Explorer carries them out."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from engine.log.scope import EVERYTHING, Scope
from engine.report.leads import Lead, Listed, Topic
from engine.report.palette import Palette
from gui.widgets.theme import Colours


class Requests(QObject):
    rows = Signal(object)  # a Lead; a second click narrows to it
    narrowing = Signal(object)  # a Scope
    page = Signal(object)  # a Topic
    question = Signal(str)
    flaw = Signal(str)
    new_action = Signal(object)  # a Scope
    old_action = Signal(int)
    targets = Signal()
    reading = Signal()
    modes = Signal()
    help = Signal()
    dragged = Signal(str, tuple)  # an option of the question in view, and its moments


@dataclass(frozen=True, eq=False)
class Setting:
    """What a part of a report needs to draw itself, and to pass its clicks on."""

    palette: Palette
    colours: Colours
    requests: Requests | None = None
    scope: Scope = EVERYTHING
    is_dated: bool = False
    topics: frozenset[Topic] = frozenset()  # that have a page
    basis: object = None  # of the report

    def show_rows(self, lead: Lead) -> None:
        if self.requests and isinstance(lead, Listed):
            self.requests.rows.emit(replace(lead, scope=self.scope.narrowed(lead.scope)))
        elif self.requests and isinstance(lead, Scope):
            self.requests.rows.emit(self.scope.narrowed(lead))

    def open_page(self, topic: Topic) -> None:
        if self.requests:
            self.requests.page.emit(topic)
