"""The search of a dated log for what changed, where and since when.

panel.py lays the log out by period. Each search tests the panel with a model of engine/models/plant, and returns claims
(claims.py). searching.py runs them all. docs/questions/summary.md describes the method.
"""
