"""The one source of every total, exposure, rate and availability (docs/figures.md).

Tiles, stories, months, losses, forecasts and exports all ask this package, so that a figure is the same on every page.
"""
