"""Finds the modules on a serial line: wjio's by a roll call, and all others address by address."""

from wjio_tools.bench.scanning.found import Found
from wjio_tools.bench.scanning.search import scan_port

__all__ = ["Found", "scan_port"]
