"""Mixtures of power-law processes, and tests of whether the machines of a fleet differ.

A lemon is a machine that fails much more often than the others of its kind. The others are called sound.

The source is Wang, Kvam and Lu, "Detection and Estimation of a Mixture in a Power Law Process for a Repairable
System". Equation numbers in this package are those of that paper. `mixture` states the model, so read it first.
"""
