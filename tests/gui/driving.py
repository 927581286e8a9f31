"""What a user does with the window, for the tests."""

from gui.app.driving import settle


def choose(choice, value):
    choice.value = value
    choice.activated.emit(choice.currentIndex())


def answer(dialog, role, words):
    next(button for button in dialog.reading.questions.buttons[role] if words in button.text()).click()


def figures(window, name):
    window.run(name)
    settle(window)
    return window.outcomes.get(name).report.figures
