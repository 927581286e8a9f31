"""The list of questions and their options."""
