"""The questions to ask the user where the file alone cannot settle how it is read."""
