"""From cells to names, numbers, dates and durations."""
