"""Puts the firmware onto a board: `wjio build`, `wjio flash` and `wjio image`."""
