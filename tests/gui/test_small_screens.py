"""Every window must fit on a small laptop's screen."""

from gui.app.driving import open_import_dialog, settle
from gui.data.checks_dialog import ChecksDialog
from gui.modes.editor import ModeEditor
from tests.logs import EXAMPLES

# A screen of 1366×768 at 150% scaling has 911×512 pixels. The task bar and the window's frame take some of them.
MAX_WIDTH = 890
MAX_HEIGHT = 440


def test_every_window_can_shrink_to_fit(loaded):
    loaded.show_help()
    dialogs = [ModeEditor(loaded, loaded.document), ChecksDialog(loaded, loaded.document), loaded.help]
    dialogs.append(open_import_dialog(loaded, EXAMPLES / "pump_station.csv"))
    for window in (loaded, *dialogs):
        window.show()
        settle(loaded)
        smallest = window.minimumSizeHint()
        assert smallest.width() <= MAX_WIDTH, window
        assert smallest.height() <= MAX_HEIGHT, window
    for dialog in dialogs:
        dialog.close()
