"""Guesses how to read a table of ages or lives. roles.py is the place to start.

Each rule is a small predicate whose docstring gives its reason. Points are those of guessing/survey.py: about 3 is a
fair guess, and 5 is a safe one.
"""
