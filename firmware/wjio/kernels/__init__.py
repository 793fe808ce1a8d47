"""Byte and integer loops that bytecode runs too slowly. None of them allocates.

`plain` documents each function and is what CPython runs. `viper` is its machine-code twin.
Viper checks no bounds, so callers must.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.kernels.plain import *  # noqa: F403
else:
    try:
        from wjio.kernels.viper import *  # noqa: F403
    except (ImportError, SyntaxError):  # CPython, or a port without a native emitter
        from wjio.kernels.plain import *  # noqa: F403
