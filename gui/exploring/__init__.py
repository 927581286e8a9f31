"""Moving about in a log: filters, search, clicks that lead to rows, and Back and Forward."""
