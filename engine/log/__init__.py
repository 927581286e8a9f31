"""The failure log: as the user edits it (Dataset), and as the analyses read it (EventLog)."""
