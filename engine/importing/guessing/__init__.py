"""Works out how to read a table."""
