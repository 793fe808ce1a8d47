"""Two-point calibration: the zero, and then the span."""
