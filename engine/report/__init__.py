"""What an analysis returns, as data that any renderer can show."""
