"""Everything but the window: importing, models, analyses and export."""

__version__ = "1.0.0"
