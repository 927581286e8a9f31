"""One module per question, each with an Options dataclass and run(log, options, progress)."""
