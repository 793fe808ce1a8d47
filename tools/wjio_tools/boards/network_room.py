"""How much of a WJ80's load a board's memory takes. docs/boards.md has the measurements."""

from dataclasses import dataclass

from wjio_tools.boards.schema import Board


@dataclass(frozen=True)
class NetworkRoom:
    # What Python's heap may take from ESP-IDF, which adds 2 KB and rounds up to 2 or 4 KB.
    heap_growth_bytes: int = 0
    web_clients: int = 2
    ascii_clients: int = 6  # as the manual has it, like the next
    modbus_clients: int = 6


def network_room(board: Board) -> NetworkRoom:
    if not board.chip.startswith("esp32"):
        return NetworkRoom()
    if board.chip == "esp32" and board.network and board.network.kind == "wifi":
        return NetworkRoom(57_300, web_clients=1, ascii_clients=4)
    return NetworkRoom(71_500)
