"""The results tabs, and exporting them."""
