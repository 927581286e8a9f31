"""What any part of the window can ask for, and what a part of a report needs in order to ask."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from engine.log.scope import EVERYTHING, Scope
from engine.report.drill_down import DrillDown, ListedRows, Topic
from engine.report.palette import Palette
from gui.widgets.theme import ThemeColours


class Requests(QObject):
    """The signals that widgets emit on a click. The Explorer and the Workspace carry them out.

    So a widget does not need to know the drawer, the tabs or the dialogs.
    """

    show_rows = Signal(object)  # show the rows of a drill-down; a second click narrows to them
    narrow_scope = Signal(object)  # narrow the window to a Scope
    open_page = Signal(object)  # open the page of a Topic
    open_question = Signal(str)  # open the tab of the question with this name
    show_data_issue = Signal(str)  # show the data issue with this key
    add_action = Signal(object)  # add an action for a Scope
    edit_action = Signal(int)  # edit the action with this index in the plan
    edit_targets = Signal()  # edit the targets
    show_reading = Signal()  # show how the file was read
    propose_modes = Signal()  # propose failure modes
    show_help = Signal()  # show the help on the tab in view
    set_dragged_option = Signal(str, tuple)  # set this option of the open question to the times of its dragged lines


@dataclass(frozen=True, eq=False)
class ReportContext:
    """What a part of a report needs to draw itself, and to pass its clicks on."""

    palette: Palette  # the colours of the data
    colours: ThemeColours  # the colours of the theme
    requests: Requests | None = None  # None where nothing can be clicked, as in a PDF
    scope: Scope = EVERYTHING  # of the report
    is_dated: bool = False
    topics: frozenset[Topic] = frozenset()  # the assets and modes whose names link to a page
    inputs: object = None  # what the report was computed from

    def show_rows(self, drill_down: DrillDown) -> None:
        """Ask for the rows behind a part of the report, within the report's scope."""
        if not self.requests:
            return
        if isinstance(drill_down, ListedRows):
            self.requests.show_rows.emit(replace(drill_down, scope=self.scope.narrowed(drill_down.scope)))
        elif isinstance(drill_down, Scope):
            self.requests.show_rows.emit(self.scope.narrowed(drill_down))

    def open_page(self, topic: Topic) -> None:
        """Ask for the page of an asset or a mode."""
        if self.requests:
            self.requests.open_page.emit(topic)
