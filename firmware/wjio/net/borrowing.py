"""Code that is seldom needed is imported for one use and then forgotten, to free its RAM.

An ESP32 has no room for all of a WJ80 beside six clients.
"""

from sys import modules, platform

KEEPS_ALL = platform == "rp2"
"""It has the RAM, and loading a file would keep its masters waiting for more than 100 ms."""


def forget(name: str) -> None:
    """Let the module `wjio.net.NAME` go, once nothing runs in it any more."""
    if not KEEPS_ALL and "wjio.net." + name in modules:
        del modules["wjio.net." + name]
        delattr(modules["wjio.net"], name)
