"""Everything but the window: importing, models, analyses and export."""

__version__ = "1.1.0"
