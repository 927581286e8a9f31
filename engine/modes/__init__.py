"""Failure modes from descriptions (docs/modes.md)."""
