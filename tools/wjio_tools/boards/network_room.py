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


# Wi-Fi's driver takes about 50 KB, which these two chips can hardly spare.
_ON_WIFI = {
    "esp32": NetworkRoom(57_300, web_clients=1, ascii_clients=3),
    "esp32c3": NetworkRoom(67_400, web_clients=1),
}
_ON_OTHER_ESP32S = NetworkRoom(71_500)


def network_room(board: Board) -> NetworkRoom:
    if board.network and board.network.kind == "wifi" and board.chip in _ON_WIFI:
        return _ON_WIFI[board.chip]
    return _ON_OTHER_ESP32S if board.chip.startswith("esp32") else NetworkRoom()
