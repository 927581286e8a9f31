"""Text without its spelling: one normaliser, and one matcher for the word lists in resources."""
