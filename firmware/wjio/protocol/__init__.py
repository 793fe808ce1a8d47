"""Bytes and time in, bytes out. Nothing here does I/O."""
