"""From a file to a Dataset: readers, cell parsers, and the guess at what each column means."""
