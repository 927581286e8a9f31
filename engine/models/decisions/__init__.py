"""Models that support a decision: how many failures to plan for, and when to overhaul or replace."""
