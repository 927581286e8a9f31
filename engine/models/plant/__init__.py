"""Tests on counts by month or week, which allow for a plant's good and bad spells."""
