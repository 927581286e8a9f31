"""The search of a dated log for what changed, where and since when."""
