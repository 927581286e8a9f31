"""Forecasts, and when to overhaul or replace."""
