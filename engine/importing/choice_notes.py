"""Notes on what the importer has chosen. Unlike those on faults of the data, they end when the user decides."""

from dataclasses import replace
from typing import Self

from engine.importing.mapping import QuestionTopic, Role
from engine.log.dataset import Dataset


class ChoiceNote(str):
    """One of a dataset's notes that knows which choice it is about. It is saved as plain text."""

    topic: Role | QuestionTopic

    def __new__(cls, text: str, topic: Role | QuestionTopic = QuestionTopic.CODING) -> Self:
        """By default it is about the meanings of work types."""
        note = super().__new__(cls, text)
        note.topic = topic
        return note


def without_notes_on(dataset: Dataset, *topics: Role | QuestionTopic) -> Dataset:
    """Return the dataset without its notes on these choices."""
    notes = tuple(note for note in dataset.notes if not (isinstance(note, ChoiceNote) and note.topic in topics))
    return dataset if notes == dataset.notes else replace(dataset, notes=notes)
