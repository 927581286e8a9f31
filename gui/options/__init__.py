"""The widgets in which the user sets a question's options."""
