"""What is known about the assets: their labels, their service dates, and failures that name none."""
