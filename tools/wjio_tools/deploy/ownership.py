"""Tells the firmware's files from the user's, in a build folder and on a board."""

from collections.abc import Collection
from pathlib import PurePosixPath

PACKAGES = ("wjio", "microdot")
MARKS = {"main.py": b"wjio", "config.json": b'"first_boot"'}
"""Users have files of these names too. Ours hold these bytes."""

_BUILT_SUFFIXES = (".mpy", ".gz")


def is_built(path: str) -> bool:
    """Return whether a build, of any model or release, may have made this file of a package."""
    return path.partition("/")[0] in PACKAGES and path.endswith(_BUILT_SUFFIXES)


def is_stale_on_board(path: str, wanted: Collection[str]) -> bool:
    """MicroPython imports x.py in place of x.mpy, so such a file must go, whoever wrote it."""
    shadows = path.endswith(".py") and str(PurePosixPath(path).with_suffix(".mpy")) in wanted
    return path not in wanted and (path.startswith("wjio/") or is_built(path) or shadows)
