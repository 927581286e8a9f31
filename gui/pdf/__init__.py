"""Reports as PDF: the monthly review in four pages, or one result in full."""
