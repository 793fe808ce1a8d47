"""The circuits around a board, and the build sheet that is derived from them."""
