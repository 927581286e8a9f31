"""The pages of the failure-mode editor."""
