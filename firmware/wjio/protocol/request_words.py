"""What the handlers of Modbus functions share."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Bytes, WritableBytes

    Handler = Callable[[Bytes, int, WritableBytes], int]


def word_at(data: "Bytes", at: int) -> int:
    return data[at] << 8 | data[at + 1]


def holds_registers(request: "Bytes", at: int, length: int, most: int) -> bool:
    """Return whether the quantity at `at`, the byte count and the data behind them agree."""
    count = word_at(request, at) if length > at + 3 else 0
    return 1 <= count <= most and request[at + 2] == length - at - 3 == 2 * count
