"""Takes from a log what a life model needs: the lives of each mode, the planned changes, and the costs."""
