"""The editor of failure modes: its pages, and the draft of the rules that they share."""
