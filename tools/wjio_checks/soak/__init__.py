"""Long seeded runs on the virtual board. Apart from each `main`, they also run on MicroPython."""
