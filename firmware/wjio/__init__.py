"""Firmware that stands in for WAYJUN's WJ20, WJ30, WJ31, WJ80 and WJ128 I/O modules."""

__version__ = "1.1.1"
