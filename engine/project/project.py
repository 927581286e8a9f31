"""A project: everything that the user works on."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.importing.reading import describe_columns
from engine.importing.row_choices import describe_row_choices
from engine.importing.source import Source
from engine.importing.updating.edits import describe_edits
from engine.log.dataset import Dataset
from engine.log.plan import NO_PLAN, Plan
from engine.log.scope import Scope
from engine.log.selecting import describe_scope
from engine.progress import SILENT, Progress
from engine.text import phrases

_MOST_FILES_NAMED = 12


@dataclass(frozen=True, eq=False)
class Project:
    """A log, the sheets that it came from, and what the user has chosen for it."""

    dataset: Dataset = field(default_factory=Dataset)
    source: Source | None = None  # None if the log was typed in
    scope: Scope = field(default_factory=Scope)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)  # analysis -> option -> value
    plan: Plan = NO_PLAN
    questions: tuple[str, ...] = ()  # the names of the questions whose tabs are open

    @property
    def caution(self) -> str:
        """Return the line that stands above every result while an unconfirmed choice matters, and otherwise ""."""
        return self.source.caution if self.source else ""

    def refuse_to_replace_log(self, target: Path) -> None:
        """Raise an InputError if writing to `target` would replace a file that the log was read from.

        Only the names are compared, because a project travels between folders and PCs.
        """
        if not self.source or not os.path.isfile(target):
            return
        log_names = {name.casefold() for name in (*self.source.files, *self.source.earlier_files)}
        target_names = {target.name.casefold(), target.resolve().name.casefold()}  # they differ for a link
        if target_names & log_names:
            raise InputError(f"{target.name} is the log itself, which is never replaced. Choose another name.")

    def provenance(self, progress: Progress = SILENT) -> list[tuple[str, str]]:
        """Return where the data came from and which part was analysed, as labels and texts for an exported report."""
        dataset = self.dataset
        lines = self._describe_source(progress)
        lines += describe_scope(self.scope, dataset)
        if rows_left_out := int((~dataset.usable).sum()):
            lines.append(("Rows left out", f"{rows_left_out:,}"))
        if dataset.one_line:
            lines.append(("Lines", "all machines form one"))
        elif dataset.line_fields:
            lines.append(("Lines", " + ".join(dataset.line_fields)))
        if dataset.downtime_off_clock:
            lines.append(("Clock", "stops while an asset is down"))
        return lines

    def _describe_source(self, progress: Progress) -> list[tuple[str, str]]:
        """Return the files and columns that were read, which rows count, and the edits made since."""
        source = self.source
        if not source:
            return [("Source file", "typed in")]
        columns = "; ".join(f"{role}: {headers}" for role, headers in describe_columns(source.mapping))
        lines = [("Source file", phrases.listing(source.files, _MOST_FILES_NAMED)), ("Columns", columns)]
        lines += describe_row_choices(source.mapping)
        if edits := describe_edits(self.dataset, source, progress):
            lines.append(("Edited since", edits))
        return lines
