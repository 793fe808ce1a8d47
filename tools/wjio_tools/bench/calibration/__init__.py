"""Two-point calibration, as a dialogue with the person at the bench."""
