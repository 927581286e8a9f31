"""The program behind the window: its start, the open document, saving and recovery, and the self-test."""
