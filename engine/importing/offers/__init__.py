"""What the import dialog offers: sheets, cards for its questions, and groups of rows to mark."""
