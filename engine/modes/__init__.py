"""Finds failure modes in descriptions. docs/modes.md explains the method to users.

rules.py, proposal.py  What a project saves: renames, keyword rules, corrections and the proposed modes.
descriptions/          Reads in one description what went wrong, and which part it was.
proposing.py           Proposes a few modes for a log, with candidates.py, frequent_terms.py and voting.py.
learning/              A classifier for the descriptions that name none of the proposed modes.
labelling.py           Gives every row its mode, with suggesting.py.
review.py              Groups the labelled rows, so that the user can check them.
catch_all.py           Recognises modes such as Other and Unknown.
"""
