"""The summary and the forecast on simulated plants, whose truth is known. See docs/calibration.md.

simulator.py  A plant, and how its log is drawn.
scenarios.py  What can happen to a plant or to its log.
scoring.py    Runs the program on one log, and compares what it says with the truth.
"""
