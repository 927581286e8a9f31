"""1366×768 at 150% leaves 911×512, less the task bar and the frame."""

from gui.app.driving import open_import_dialog, settle
from gui.data.checks_dialog import ChecksDialog
from gui.data.mode_editor import ModeEditor
from tests.logs import EXAMPLES


def test_every_window_can_shrink_to_fit(loaded):
    loaded.show_help()
    dialogs = [ModeEditor(loaded, loaded.document), ChecksDialog(loaded, loaded.document), loaded.help]
    dialogs.append(open_import_dialog(loaded, EXAMPLES / "pump_station.csv"))
    for window in (loaded, *dialogs):
        window.show()
        settle(loaded)
        smallest = window.minimumSizeHint()
        assert smallest.width() <= 890, window
        assert smallest.height() <= 440, window
    for dialog in dialogs:
        dialog.close()
