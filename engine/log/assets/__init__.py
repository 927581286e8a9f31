"""What is known about the assets: their labels, lines and times of observation, and failures that name none."""
