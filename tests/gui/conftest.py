import gc

import pytest

from gui.app.driving import open_import_dialog, settle
from gui.widgets import prompts
from gui.window.main_window import MainWindow
from tests.sheets import HEADERS, ROWS, as_text, write_text


@pytest.fixture
def answers(monkeypatch):
    """Return the list of the user's next answers. When it is empty, the answer is the last choice: "Don't save"."""
    queue = []
    monkeypatch.setattr(prompts, "ask", lambda parent, question, *choices: queue.pop(0) if queue else choices[-1])
    return queue


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch, answers):
    """Yield an open window without a log. Its settings are in a temporary folder."""
    monkeypatch.setenv("REPAIRSCOPE_HOME", str(tmp_path / "home"))
    gc.disable()  # as in the program: widgets must not be collected in a worker thread
    window = MainWindow()
    window.show()
    window.activateWindow()
    window.load_libraries()
    settle(window)
    yield window
    window.close_without_saving()
    window.deleteLater()
    qtbot.wait(1)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def loaded(window, tmp_path):
    """Return the window after it has imported the five rows of tests.sheets."""
    open_import_dialog(window, write_text(tmp_path, as_text([HEADERS, *ROWS]))).import_button.click()
    settle(window)
    return window
