import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from engine.modes.proposal import ModeBasis
from gui.app.driving import open_import_dialog, report_in_view, settle
from gui.modes.editor import ModeEditor, ModeProposalDialog
from tests.gui.driving import choose
from tests.modes.texts import CRACKS, LEAKS, QUIMBATS, ZORBLERS, as_csv
from tests.sheets import write_text

TEXTS = [*LEAKS, *CRACKS, *LEAKS, *CRACKS, *ZORBLERS, *QUIMBATS, "<b>rusty</b>"]
COSTS = [1] * 40 + [5] * 4 + [7] * 4 + [100]


def cells(view, column):
    return [view.model().index(row, column).data() for row in range(view.model().rowCount())]


@pytest.fixture
def described(window, tmp_path):
    open_import_dialog(window, write_text(tmp_path, as_csv(TEXTS, COSTS))).import_button.click()
    settle(window)
    return window


@pytest.fixture
def dialog(described):
    dialog = ModeProposalDialog(described, described.document)
    dialog.open()
    settle(described)
    return dialog


def test_one_click_shows_the_proposal_and_another_applies_it(described, dialog):
    document = described.document
    assert cells(dialog.proposal_page.group_table, 0) == ["Leak", "Crack", "Corrosion", "Other"]
    assert cells(dialog.proposal_page.group_table, 1) == ["24", "16", "1", "8"]
    assert cells(dialog.proposal_page.description_table, 1)[0] == "vocabulary: leaking"
    assert dialog.status.text() == "3 modes cover 84% of 49 failures. 41 of the labels are suggested."
    assert document.dataset.rules.proposal is None
    dialog.apply_button.click()
    settle(described)
    assert document.digest.log.modes == ("Corrosion", "Crack", "Leak", "Other")
    assert document.state.source.mapping.rules == document.dataset.rules
    document.undo()
    assert document.dataset.wants_modes


def test_one_key_settles_a_group(described, dialog, qtbot):
    dialog.proposal_page.max_modes_box.setValue(2)
    settle(described)
    page = dialog.unsure_page
    dialog.pages.setCurrentWidget(page)
    assert cells(page.group_table, 0) == ["Corrosion", "“quimbat”", "“zorbler”"]
    assert cells(page.description_table, 0) == ["<b>rusty</b>"]
    assert "&lt;b&gt;" in page.description_table.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    qtbot.keyClick(page.group_table, Qt.Key.Key_Return)
    qtbot.keyClick(page.group_table, "2")  # without waiting
    settle(described)
    qtbot.keyClick(page.group_table, "Z")
    qtbot.keyClicks(page.mode_box, "orbler")
    qtbot.keyClick(page.mode_box, Qt.Key.Key_Return)
    settle(described)
    assert cells(page.group_table, 0) == []
    mode_table = dialog.proposal_page.group_table
    totals = dict(zip(cells(mode_table, 0), cells(mode_table, 1), strict=True))
    assert totals == {"Leak": "24", "Crack": "20", "Zorbler": "4", "Corrosion": "1"}
    dialog.draft.undo()
    settle(described)
    assert cells(page.group_table, 0) == ["“zorbler”"]


def test_only_the_selected_descriptions_are_corrected(described, dialog, qtbot):
    dialog.proposal_page.description_table.selectRow(0)
    qtbot.keyClick(dialog.proposal_page.description_table, "2")
    settle(described)
    assert dialog.draft.rules.confirmed == (("hose leaking north", "Crack"),)
    assert cells(dialog.proposal_page.group_table, 1)[:2] == ["22", "18"]


def test_the_basis_and_the_names_can_be_changed(described, dialog):
    choose(dialog.proposal_page.basis_choice, ModeBasis.PART)
    settle(described)
    dialog.proposal_page.group_table.selectRow(cells(dialog.proposal_page.group_table, 0).index("Hose or pipe"))
    dialog.proposal_page.rename_mode("Hydraulic lines")
    settle(described)
    assert {"Hydraulic lines", "Seal"} <= set(cells(dialog.proposal_page.group_table, 0))
    dialog.proposal_page.remove_proposal()
    settle(described)
    assert not dialog.draft.rules.assigns_modes


def test_nothing_is_applied_unseen(described):
    editor = ModeEditor(described, described.document)
    editor.open()
    settle(described)
    editor.proposal_page.propose_button.click()
    editor.accept()
    assert editor.isVisible()
    editor.stop_button.click()
    settle(described)
    editor.accept()
    assert described.document.dataset.rules.proposal is None


def test_a_stopped_correction_is_taken_back(described, dialog):
    dialog.proposal_page.assign_mode("Unseen")
    dialog.draft.stop()
    assert dialog.draft.rules.confirmed == ()


def test_a_log_without_descriptions_is_told_so(window, tmp_path):
    open_import_dialog(window, write_text(tmp_path, "Date,Asset\n2024-01-01,A\n2024-01-20,B\n")).import_button.click()
    settle(window)
    dialog = ModeProposalDialog(window, window.document)
    dialog.open()
    settle(window)
    assert "no descriptions" in dialog.status.text()


def test_every_page_can_shrink_to_a_small_screen(described, dialog):
    for page in range(dialog.pages.count()):
        dialog.pages.setCurrentIndex(page)
        settle(described)
        assert dialog.minimumSizeHint().width() <= 890
        assert dialog.minimumSizeHint().height() <= 440


def test_the_dashboard_offers_modes_and_then_says_that_they_are_suggested(window, tmp_path):
    texts = ["hose leaking", "oil leak at pump", "bearing worn", "belt worn out", "motor overheating"]
    rows = "".join(f"2024-{1 + n // 5:02}-{1 + 5 * (n % 5):02},{texts[n % 5]}\n" for n in range(60))
    open_import_dialog(window, write_text(tmp_path, "Date,Description\n" + rows)).analyze_button.click()
    view = report_in_view(window)
    view.offers.itemAt(0).widget().findChild(QPushButton).click()
    settle(window)
    window.findChild(ModeProposalDialog).accept()
    settle(window)
    table = window.data.events.records
    assert table.text(0, table.columns.index("mode")) == "Leak"
    assert not report_in_view(window).offers.count()
    assert [bar.value for bar in view.charts[1].current_chart.bars] == [24, 24, 12]
    assert "60 of 60 failures are suggested" in view.report.warnings[-1]


def test_keyword_rules_can_be_moved_and_removed(described):
    editor = ModeEditor(described, described.document)
    table = editor.keyword_page.table
    buttons = {button.text(): button for button in editor.keyword_page.findChildren(QPushButton)}
    for row, keyword in enumerate(("hose", "oil", "crack")):
        table.item(row, 0).setText(keyword)
    table.setCurrentCell(2, 0)
    buttons["Up"].click()
    settle(described)
    assert cells(table, 1) == ["Hose", "Crack", "Oil", ""]
    assert cells(table, 2) == ["8", "16", "8", ""]
    buttons["Remove"].click()
    settle(described)
    assert [rule.mode for rule in editor.draft.rules.keywords] == ["Hose", "Oil"]
