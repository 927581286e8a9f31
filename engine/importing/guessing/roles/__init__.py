"""Ranks the columns for each role, such as the asset or the downtime.

Each role has one function, `<role>_candidates`, that returns its candidates with the best first. It takes a survey of
the table and the headers that are `taken` by other roles. Most of them add up a table of cues.
"""
