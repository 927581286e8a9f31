"""From bytes to a Grid: workbooks, text, markup, and their limits."""
