"""Compares texts without regard to their spelling.

normalizing.py  Removes case, accents and punctuation.
unifying.py     Finds the spellings in a column that are one name.
matching.py     Finds listed words in a normalised text.
word_lists.py   Loads the word lists from resources, and looks texts up in them.
headers.py      Says what the words of a header speak of.
phrases.py      Writes numbers, dates and lists for a sentence.
"""
