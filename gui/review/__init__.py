"""What the user adds to the monthly review: actions, targets and the plant's name."""
