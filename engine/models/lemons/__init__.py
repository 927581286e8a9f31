"""Mixtures of power-law processes (Wang, Kvam and Lu), and tests of whether machines differ."""
