"""The page "From keywords"."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QListWidget, QVBoxLayout, QWidget

from engine.modes.rules import KeywordRule
from engine.views.mode_counts import ModeCounts
from gui.modes.draft import RulesDraft
from gui.modes.tables import TypingTable
from gui.widgets.basic import STRETCH, button, column, label, panel, plain_list, row

_HINT = "The first rule that matches wins. 'leak' also finds 'Leaking'. Type in the last row to add a rule."
_KEYWORDS_COLUMN = 0
_MODE_COLUMN = 1
_ROWS_COLUMN = 2


class KeywordPage(QWidget):
    """Edits the keyword rules, beside the words and descriptions that no rule matches yet."""

    def __init__(self, draft: RulesDraft) -> None:
        super().__init__()
        self._draft = draft
        self._shown_rules = draft.rules.keywords
        headers = ("Keywords, with commas between", "Mode", "Rows")
        self.table = TypingTable("Keyword rules", headers, editable_columns=(_KEYWORDS_COLUMN, _MODE_COLUMN))
        self.word_list = plain_list("Frequent words")
        self.word_list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self._unmatched_list = plain_list("Unmatched rows")
        self._override_box = QCheckBox("Rules and suggestions also replace the modes that the log gives")
        self._override_box.setChecked(draft.rules.override)
        self.setLayout(row(self._make_words_panel(), self._make_rules_column(), margin=8))

        self.table.itemChanged.connect(self._read_table)
        self._override_box.toggled.connect(self._set_override)
        self.word_list.itemActivated.connect(self.new_rule_from_words)
        draft.changed.connect(self._follow_draft)
        self._set_rules(list(self._shown_rules))

    def new_rule_from_words(self) -> None:
        """Add a rule for the selected words. Its mode is named after the first word."""
        if words := self._selected_words():
            new_rule = KeywordRule(words, words[0].capitalize())
            self._set_rules([*self._shown_rules, new_rule], current_row=len(self._shown_rules))

    def add_words_to_rule(self) -> None:
        """Add the selected words to the current rule, or to a new rule if none is current."""
        rules = list(self._shown_rules)
        index = self.table.currentRow()
        if 0 <= index < len(rules):
            rules[index] = replace(rules[index], keywords=rules[index].keywords + self._selected_words())
            self._set_rules(rules, current_row=index)
        else:
            self.new_rule_from_words()

    def show_counts(self, counts: ModeCounts) -> None:
        """Show the rows of each rule, and what no rule matches."""
        for index, rows in enumerate(counts.rows_per_rule[: len(self._shown_rules)]):
            self.table.set_cell_text(index, _ROWS_COLUMN, f"{rows:,}")
        show_counted(self.word_list, counts.unmatched_words)
        show_counted(self._unmatched_list, counts.unmatched_texts)

    def _make_words_panel(self) -> QWidget:
        layout = column(
            label("Frequent words, not matched yet", "heading"),
            self.word_list,
            button("New rule", self.new_rule_from_words),
            button("Add to the chosen rule", self.add_words_to_rule),
        )
        words_panel = panel(layout)
        words_panel.setFixedWidth(190)
        return words_panel

    def _make_rules_column(self) -> QVBoxLayout:
        buttons = row(
            button("Up", lambda: self._move_rule(-1)),
            button("Down", lambda: self._move_rule(1)),
            button("Remove", self._remove_rule),
            STRETCH,
        )
        layout = column(
            label(_HINT, "muted"),
            self.table,
            buttons,
            self._override_box,
            label("Not matched yet", "heading"),
            self._unmatched_list,
        )
        layout.setStretchFactor(self.table, 2)
        layout.setStretchFactor(self._unmatched_list, 1)
        return layout

    def _selected_words(self) -> tuple[str, ...]:
        """Return the selected words without the counts that follow them in the list."""
        return tuple(item.text().rsplit("  ", 1)[0] for item in self.word_list.selectedItems())

    def _move_rule(self, step: int) -> None:
        rules = list(self._shown_rules)
        index = self.table.currentRow()
        new_index = index + step
        if 0 <= index < len(rules) and 0 <= new_index < len(rules):
            rules.insert(new_index, rules.pop(index))
            self._set_rules(rules, current_row=new_index)

    def _remove_rule(self) -> None:
        rules = list(self._shown_rules)
        index = self.table.currentRow()
        if 0 <= index < len(rules):
            del rules[index]
            self._set_rules(rules, current_row=index)

    def _read_table(self) -> None:
        """Take the rules as the user has typed them."""
        rules = [self._rule_in_row(index) for index in range(self.table.rowCount())]
        if not rules[-1].mode:
            rules.pop()  # the row for a new rule is still empty
        self._set_rules(rules)

    def _rule_in_row(self, index: int) -> KeywordRule:
        """Return the rule in a row of the table. Without a mode, it is named after its first keyword."""
        typed = self.table.cell_text(index, _KEYWORDS_COLUMN).replace(";", ",").split(",")
        keywords = tuple(keyword.strip() for keyword in typed if keyword.strip())
        mode = self.table.cell_text(index, _MODE_COLUMN)
        if keywords and not mode:
            mode = keywords[0].capitalize()
        return KeywordRule(keywords, mode)

    def _set_rules(self, rules: list[KeywordRule], current_row: int | None = None) -> None:
        """Show the rules above an empty row for a new one, and pass them to the draft."""
        self._shown_rules = tuple(rules)
        rows = [(", ".join(rule.keywords), rule.mode, "") for rule in rules]
        self.table.show_rows([*rows, ("", "", "")])
        if current_row is not None:
            self.table.setCurrentCell(current_row, _MODE_COLUMN)
        self._draft.change_rules(replace(self._draft.rules, keywords=self._shown_rules))

    def _set_override(self, override: bool) -> None:
        self._draft.change_rules(replace(self._draft.rules, override=override))

    def _follow_draft(self) -> None:
        """Show a change that came from another page, or from Undo."""
        self._override_box.setChecked(self._draft.rules.override)
        if self._draft.rules.keywords != self._shown_rules:
            self._set_rules(list(self._draft.rules.keywords))


def show_counted(view: QListWidget, counted: list[tuple[str, int]]) -> None:
    """Fill a list with texts, each followed by its number of rows."""
    view.clear()
    view.addItems([f"{text}  ({rows:,})" for text, rows in counted])
