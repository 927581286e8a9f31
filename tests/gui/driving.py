"""What a user does with the window, for the tests."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.app.driving import settle


def choose(choice_box, value):
    """Pick a value from a drop-down list."""
    choice_box.value = value
    choice_box.activated.emit(choice_box.currentIndex())


def answer(dialog, role, words):
    """Answer the import dialog's question about a role, with the button whose text contains these words."""
    next(button for button in dialog.reading.questions.buttons[role] if words in button.text()).click()


def cards(dialog, question):
    """Return the import dialog's cards for a question by their titles, from left to right."""
    return {view.title.full_text: view for view in dialog.reading.column_questions[question].views}


def click_card(window, dialog, question, title):
    """Click on a card of the import dialog, and wait for the new totals."""
    QTest.mouseClick(cards(dialog, question)[title], Qt.MouseButton.LeftButton)
    settle(window)


def mark(window, dialog, row, column):
    """Click on a cell under "Which rows are breakdowns?", and wait for the new totals."""
    table = dialog.reading.breakdowns.table
    cell = table.visualRect(table.model().index(row, column))
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    settle(window)


def pick(window, link, text):
    """Open a link's menu, choose the entry that begins with this text, and wait for all work to end."""
    link.click()
    entry = next(entry for entry in link.entries.actions() if entry.text().startswith(text))
    link.entries.hide()
    entry.trigger()
    settle(window)


def figures(window, name):
    """Return the figures of a question after running it."""
    window.run(name)
    settle(window)
    return window.outcomes.get(name).report.figures
