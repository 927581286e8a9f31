"""The tables of events and assets, and the dialogs that tidy them."""
