"""Learns failure modes from labelled descriptions.

examples.py    Picks the examples that a proposal saves.
classifier.py  Turns descriptions into features, and labels new ones.
logistic.py    The logistic regression.
"""
