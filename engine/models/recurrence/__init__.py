"""Histories of repeated failures, and the basic models and tests on them."""
