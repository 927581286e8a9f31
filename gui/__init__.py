"""The window. It runs the engine through engine.jobs, and knows no analysis by name except the summary."""
