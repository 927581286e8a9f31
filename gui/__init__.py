"""The window. It talks to the engine through engine.jobs, and knows no analysis by name but the summary."""
