"""General building blocks that know nothing about failure logs."""
