"""Tests on failure counts by day, week or month. They allow for overdispersion: a plant's good and bad months."""
