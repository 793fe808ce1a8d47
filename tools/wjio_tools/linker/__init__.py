"""Joins the firmware's modules into one, for a board.

On a Pico, each module costs about 10 ms of start-up and half a kilobyte of RAM, whatever it holds.
Linking lets the source keep its small files and long names at no cost to the board.
"""

from wjio_tools.linker.linking import Linked, link

__all__ = ["Linked", "link"]
