"""Merges and renames failure modes, and assigns them from free text by keyword rules."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHeaderView,
    QListWidget,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from engine.importing.mode_counts import ModeCounts, count_modes
from engine.log.mode_rules import UNMATCHED, KeywordRule, ModeRules
from engine.log.names import fold
from engine.report import phrases
from gui.document import Document
from gui.widgets import STRETCH, button, column, fit_to_screen, label, panel, plain_list, row


class ModeEditor(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self._document, self.rules = document, document.dataset.rules
        self.counts: ModeCounts | None = None
        self.setWindowTitle("Failure modes")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 960, 580)
        self.rule_table = _table("Keyword rules", "Keywords, with commas between", "Mode", "Rows")
        self.name_table = _table("Modes in the log", "As in the log", "Call it", "Rows")
        self.words, self._texts, self._resulting = (
            plain_list("Frequent words"),
            plain_list("Unmatched rows"),
            plain_list("Resulting modes"),
        )
        self._override = QCheckBox("Rules also replace the modes that the log gives")
        self._override.setChecked(self.rules.override)
        self._progress = label(role="heading")
        self._pages = QTabWidget()
        self._pages.addTab(self._rules_page(), "From keywords")
        self._pages.addTab(self._names_page(), "Rename and merge")
        result = panel(column(label("Resulting modes", "heading"), self._resulting))
        result.setFixedWidth(200)
        footer = row(self._progress, button("OK", self.accept, role="primary"), button("Cancel", self.reject))
        footer.setStretch(0, 1)
        self.setLayout(column(row(self._pages, result), footer, margin=10))

        self.rule_table.itemChanged.connect(self._read_rules)
        self.name_table.itemChanged.connect(self._read_names)
        self._override.toggled.connect(lambda checked: self._use(replace(self.rules, override=checked)))
        self.words.itemActivated.connect(self.new_rule_from_word)
        self._show_rules(list(self.rules.keywords))

    def new_rule_from_word(self) -> None:
        if words := self._chosen_words():
            self._show_rules(
                [*self.rules.keywords, KeywordRule(words, words[0].capitalize())], len(self.rules.keywords)
            )

    def add_word_to_rule(self) -> None:
        rules, position = list(self.rules.keywords), self.rule_table.currentRow()
        if 0 <= position < len(rules):
            rules[position] = replace(rules[position], keywords=rules[position].keywords + self._chosen_words())
            self._show_rules(rules, position)
        else:
            self.new_rule_from_word()

    def merge_selected(self) -> None:
        """Under the name of the commonest."""
        rows = sorted({index.row() for index in self.name_table.selectedIndexes()})
        for position in rows[1:]:
            self.name_table.item(position, 1).setText(_text(self.name_table, rows[0], 1))  # type: ignore[union-attr]

    def accept(self) -> None:
        state = self._document.state
        rules = replace(self.rules, keywords=tuple(rule for rule in self.rules.keywords if rule.keywords))
        if rules != state.dataset.rules:
            source = state.source and replace(state.source, mapping=replace(state.source.mapping, rules=rules))
            self._document.edit("Failure modes", dataset=replace(state.dataset, rules=rules), source=source)
        super().accept()

    def done(self, result: int) -> None:
        self._document.jobs.cancel("modes")
        super().done(result)

    def _rules_page(self) -> QWidget:
        hint = label(
            "The first rule that matches wins. 'leak' also finds 'Leaking'. Type in the last row to add a rule.",
            "muted",
        )
        moves = row(
            button("Up", lambda: self._move(-1)),
            button("Down", lambda: self._move(1)),
            button("Remove", lambda: self._move(0)),
            STRETCH,
        )
        rules = column(hint, self.rule_table, moves, self._override, label("Not matched yet", "heading"), self._texts)
        rules.setStretchFactor(self.rule_table, 2)
        rules.setStretchFactor(self._texts, 1)
        self.words.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        use = (button("New rule", self.new_rule_from_word), button("Add to the chosen rule", self.add_word_to_rule))
        words = panel(column(label("Frequent words, not matched yet", "heading"), self.words, *use))
        words.setFixedWidth(190)
        return panel(row(words, rules, margin=8))

    def _names_page(self) -> QWidget:
        hint = label("Modes that are given the same name become one. Case, spacing and accents never matter.", "muted")
        return panel(
            column(
                hint, self.name_table, row(button("Merge the selected rows", self.merge_selected), STRETCH), margin=8
            )
        )

    def _chosen_words(self) -> tuple[str, ...]:
        return tuple(item.text().rsplit("  ", 1)[0] for item in self.words.selectedItems())

    def _move(self, step: int) -> None:
        """A step of 0 removes the rule."""
        rules, position = list(self.rules.keywords), self.rule_table.currentRow()
        if 0 <= position < len(rules) and 0 <= position + step < len(rules):
            rule = rules.pop(position)
            self._show_rules(
                [*rules[: position + step], *[rule] * bool(step), *rules[position + step :]], position + step
            )

    def _show_rules(self, rules: list[KeywordRule], current: int = -1) -> None:
        _fill(self.rule_table, [*((", ".join(rule.keywords), rule.mode, "") for rule in rules), ("", "", "")], (0, 1))
        self.rule_table.setCurrentCell(current, 1)
        self._use(replace(self.rules, keywords=tuple(rules)))

    def _read_rules(self) -> None:
        table, rules = self.rule_table, []
        for position in range(table.rowCount()):
            words = tuple(
                word.strip() for word in _text(table, position, 0).replace(";", ",").split(",") if word.strip()
            )
            rules.append(KeywordRule(words, _text(table, position, 1) or "".join(words[:1]).capitalize()))
        if rules[-1].mode:
            rules.append(KeywordRule((), ""))
        _fill(table, [(", ".join(rule.keywords), rule.mode, "") for rule in rules], (0, 1))
        self._use(replace(self.rules, keywords=tuple(rules[:-1])))

    def _read_names(self) -> None:
        pairs = [
            (_text(self.name_table, row, 0), _text(self.name_table, row, 1))
            for row in range(self.name_table.rowCount())
        ]
        listed = {fold(old) for old, _ in pairs}
        others = [pair for pair in self.rules.renames if fold(pair[0]) not in listed]
        self._use(replace(self.rules, renames=(*others, *((old, new) for old, new in pairs if old != new))))

    def _use(self, rules: ModeRules) -> None:
        self.rules, dataset = rules, self._document.dataset
        self._document.jobs.start(lambda _: count_modes(dataset, rules), lane="modes").succeeded.connect(
            self._show_counts
        )

    def _show_counts(self, counts: ModeCounts) -> None:
        if self.counts is None:
            names = {fold(old): new for old, new in self.rules.renames}
            _fill(
                self.name_table, [(mode, names.get(fold(mode), mode), f"{n:,}") for mode, n in counts.as_logged], (1,)
            )
            self._pages.setCurrentIndex(int(not counts.unmatched and not self.rules.keywords))
        self.counts = counts
        self.rule_table.blockSignals(True)
        for position, count in enumerate(counts.per_rule):
            self.rule_table.item(position, 2).setText(f"{count:,}")  # type: ignore[union-attr]
        self.rule_table.blockSignals(False)
        for view, items in (
            (self.words, counts.words),
            (self._texts, counts.texts),
            (self._resulting, counts.resulting),
        ):
            view.clear()
            view.addItems([f"{text}  ({count:,})" for text, count in items])
        left = f"; {counts.unmatched:,} match no rule and count as '{UNMATCHED}' or keep their mode" * bool(
            self.rules.keywords
        )
        self._progress.setText(f"{phrases.counted(counts.failures, 'failure')}{left}")


def _table(name: str, *captions: str) -> QTableWidget:
    table = QTableWidget(0, len(captions))
    table.setAccessibleName(name)
    table.setHorizontalHeaderLabels(captions)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    table.setColumnWidth(1, 150)
    table.setColumnWidth(2, 60)
    return table


def _text(table: QTableWidget, position: int, column: int) -> str:
    return item.text().strip() if (item := table.item(position, column)) else ""


def _fill(table: QTableWidget, rows: list[tuple[str, str, str]], editable: tuple[int, ...]) -> None:
    table.blockSignals(True)
    table.setRowCount(len(rows))
    for position, texts in enumerate(rows):
        for index, text in enumerate(texts):
            if not (item := table.item(position, index)):
                table.setItem(position, index, item := QTableWidgetItem())
            item.setText(text)
            if index not in editable:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
    table.blockSignals(False)
