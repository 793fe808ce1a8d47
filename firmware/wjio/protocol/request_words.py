"""What the handlers of Modbus functions share."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.interfaces import Bytes, WritableBytes

    Handler = Callable[[Bytes, int, WritableBytes], int]


def word_at(data: "Bytes", at: int) -> int:
    return data[at] << 8 | data[at + 1]
