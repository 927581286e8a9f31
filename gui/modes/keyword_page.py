"""Assigns modes from free text by keyword rules."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QListWidget, QWidget

from engine.modes.counts import ModeCounts
from engine.modes.rules import KeywordRule
from gui.modes.draft import Draft
from gui.modes.tables import cell_text, fill, typing_table
from gui.widgets.basic import STRETCH, button, column, label, panel, plain_list, row

_HINT = "The first rule that matches wins. 'leak' also finds 'Leaking'. Type in the last row to add a rule."


class KeywordPage(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._listed = draft, draft.rules.keywords
        self.table = typing_table("Keyword rules", "Keywords, with commas between", "Mode", "Rows")
        self.words, self._texts = plain_list("Frequent words"), plain_list("Unmatched rows")
        self.words.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self._override = QCheckBox("Rules and suggestions also replace the modes that the log gives")
        self._override.setChecked(draft.rules.override)
        moves = row(
            button("Up", lambda: self._move(-1)),
            button("Down", lambda: self._move(1)),
            button("Remove", lambda: self._move(0)),
            STRETCH,
        )
        heading = label("Not matched yet", "heading")
        rules = column(label(_HINT, "muted"), self.table, moves, self._override, heading, self._texts)
        rules.setStretchFactor(self.table, 2)
        rules.setStretchFactor(self._texts, 1)
        use = (button("New rule", self.new_rule_from_word), button("Add to the chosen rule", self.add_word_to_rule))
        words = panel(column(label("Frequent words, not matched yet", "heading"), self.words, *use))
        words.setFixedWidth(190)
        self.setLayout(row(words, rules, margin=8))

        self.table.itemChanged.connect(self._read_rules)
        self._override.toggled.connect(lambda checked: draft.use(replace(draft.rules, override=checked)))
        self.words.itemActivated.connect(self.new_rule_from_word)
        draft.changed.connect(self._follow_draft)
        self._use(list(self._listed))

    def new_rule_from_word(self) -> None:
        if words := self._chosen_words():
            self._use([*self._listed, KeywordRule(words, words[0].capitalize())], len(self._listed))

    def add_word_to_rule(self) -> None:
        rules, position = list(self._listed), self.table.currentRow()
        if 0 <= position < len(rules):
            rules[position] = replace(rules[position], keywords=rules[position].keywords + self._chosen_words())
            self._use(rules, position)
        else:
            self.new_rule_from_word()

    def show_counts(self, counts: ModeCounts) -> None:
        self.table.blockSignals(True)
        for position, count in enumerate(counts.per_rule[: len(self._listed)]):
            self.table.item(position, 2).setText(f"{count:,}")  # type: ignore[union-attr]
        self.table.blockSignals(False)
        for view, items in ((self.words, counts.words), (self._texts, counts.texts)):
            view.clear()
            view.addItems([f"{text}  ({count:,})" for text, count in items])

    def _chosen_words(self) -> tuple[str, ...]:
        return tuple(item.text().rsplit("  ", 1)[0] for item in self.words.selectedItems())

    def _move(self, step: int) -> None:
        """A step of 0 removes the rule."""
        rules, position = list(self._listed), self.table.currentRow()
        if 0 <= position < len(rules) and 0 <= position + step < len(rules):
            rule = rules.pop(position)
            self._use([*rules[: position + step], *[rule] * bool(step), *rules[position + step :]], position + step)

    def _read_rules(self) -> None:
        rules = []
        for position in range(self.table.rowCount()):
            typed = cell_text(self.table, position, 0).replace(";", ",").split(",")
            words = tuple(word.strip() for word in typed if word.strip())
            rules.append(KeywordRule(words, cell_text(self.table, position, 1) or "".join(words[:1]).capitalize()))
        self._use(rules if rules[-1].mode else rules[:-1])

    def _use(self, rules: list[KeywordRule], current: int | None = None) -> None:
        self._listed = tuple(rules)
        fill(self.table, [*((", ".join(rule.keywords), rule.mode, "") for rule in rules), ("", "", "")], (0, 1))
        if current is not None:
            self.table.setCurrentCell(current, 1)
        self._draft.use(replace(self._draft.rules, keywords=self._listed))

    def _follow_draft(self) -> None:
        self._override.setChecked(self._draft.rules.override)
        if self._draft.rules.keywords != self._listed:
            self._use(list(self._draft.rules.keywords))
