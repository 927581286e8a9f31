"""Reads in a description what went wrong and which part it was, with the word lists in resources/modes.

spelling.py    Cuts a description into words, and recognises misspellings.
languages.py   The word lists of each language, and the languages of a log.
lexicon.py     Looks up one word.
vocabulary.py  Reads a whole description.
"""
