"""The search for what changed in a dated log, where and since when. The summary and the tabs' verdicts rest on it."""
