"""Works out how to read a table of ages or lives."""
