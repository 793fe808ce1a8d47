"""Calls a kernel on either interpreter, with plain data in and out."""

from array import array


def call(twin, name, arguments):
    """Bytes become a bytearray and lists an array. Return (result, the first buffer afterwards)."""
    kernel = getattr(__import__("wjio.kernels." + twin, None, None, (name,)), name)
    buffers = [_buffer(each) for each in arguments]
    result = kernel(*buffers)
    return result, list(buffers[0]) if isinstance(buffers[0], (bytearray, array)) else None


def _buffer(value):
    if isinstance(value, bytes):
        return bytearray(value)
    return array("i", value) if isinstance(value, list) else value
