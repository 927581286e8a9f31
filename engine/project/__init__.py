"""Everything that the user works on, and the file that holds it."""
