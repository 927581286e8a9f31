"""Tiles and charts of plain sums, which any part of a log can show before a single test has run."""
