"""The released name of `wjio.tables.network`."""

from wjio.tables.network import *  # noqa: F403
