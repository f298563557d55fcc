"""PyQt6 and pyqtgraph views of the desk; no meteorology."""
