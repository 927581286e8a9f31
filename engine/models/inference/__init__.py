"""Maximum likelihood, confidence intervals and tests that any model can use."""
