"""Code that is seldom needed is imported for one use and then forgotten, to free its RAM.

An ESP32 has no room for all of a WJ80 beside six clients.
"""

from sys import modules


def forget(name: str) -> None:
    """Let the module `wjio.net.NAME` go, once nothing runs in it any more."""
    if modules.pop("wjio.net." + name, None):
        delattr(modules["wjio.net"], name)
