"""Estimates the parameters of life distributions from a sample, and tests how well they fit."""
