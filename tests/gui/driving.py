"""What a user does with the window, for the tests."""

from gui.app.driving import settle


def choose(choice_box, value):
    """Pick a value from a drop-down list."""
    choice_box.value = value
    choice_box.activated.emit(choice_box.currentIndex())


def answer(dialog, role, words):
    """Answer the import dialog's question about a role, with the button whose text contains these words."""
    next(button for button in dialog.reading.questions.buttons[role] if words in button.text()).click()


def figures(window, name):
    """Return the figures of a question after running it."""
    window.run(name)
    settle(window)
    return window.outcomes.get(name).report.figures
