"""Plain sums of a log's rows, by period and by name, as tiles and charts. They rest on no test."""
