"""The designer window and the response display, on pyqtgraph."""
