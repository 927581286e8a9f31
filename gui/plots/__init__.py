"""Drawing with pyqtgraph: the event plot, and any Plot of a Report."""
