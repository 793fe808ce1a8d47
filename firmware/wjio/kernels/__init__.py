"""Byte and integer loops that bytecode runs too slowly. None of them allocates.

`plain` documents each function and is what CPython runs. `viper` is its machine-code twin.
Viper checks no bounds, so callers must.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.kernels import plain as _twin
else:
    try:
        from wjio.kernels import viper as _twin
    except (ImportError, SyntaxError):  # CPython, or a port without a native emitter
        _twin = __import__("wjio.kernels.plain", None, None, ("crc16",))

byte_sum = _twin.byte_sum
clear = _twin.clear
command_end = _twin.command_end
copy = _twin.copy
crc16 = _twin.crc16
put_decimal = _twin.put_decimal
put_readings = _twin.put_readings
scale = _twin.scale
