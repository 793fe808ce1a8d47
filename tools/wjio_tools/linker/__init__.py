"""Joins the firmware's modules into a few files, for a board.

On a Pico, each module costs about 10 ms of start-up and half a kilobyte of RAM, whatever it holds.
docs/architecture.md says what each step buys.
"""

from wjio_tools.linker.borrowed_names import esp32_names
from wjio_tools.linker.linking import Linked, link

__all__ = ["Linked", "esp32_names", "link"]
