"""What several analyses share: their cautions, the way they show estimates, and the observed failures."""
