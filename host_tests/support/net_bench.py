"""WJ80's parsers without sockets, for either interpreter. Each call starts from a new module."""

from wjio.app import App
from wjio.net.commands import Commands
from wjio.net.pacer import Pacer
from wjio.protocol.mbap import LONGEST_ADU, MbapFramer
from wjio.protocol.pdu import PduServer
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash


class NetBench:
    def __init__(self, config, circuit):
        self._board = Board(config, circuit, Clock())

    def modbus(self, data, chunk_bytes):
        app, reply, replies = self.start(), bytearray(LONGEST_ADU), []
        framer, pacer = MbapFramer(app.module, PduServer(app.module), reply), Pacer(app, 0)
        while data:
            count = min(chunk_bytes, len(data), len(framer.room()))
            assert count
            framer.room()[:count], data = data[:count], data[count:]
            framer.size += count
            while True:
                with pacer:
                    length = framer.answer()
                if length < 0:
                    return replies
                if not length:
                    break
                replies.append(bytes(reply[:length]))
        return replies

    def commands(self, data, chunk_bytes):
        app = self.start()
        commands = Commands(app.module, Pacer(app, 0))
        chunks = (data[at : at + chunk_bytes] for at in range(0, len(data), chunk_bytes))
        return [reply for chunk in chunks for reply in commands.replies_to(chunk)]

    def start(self):
        board = self._board
        app = App(board.config, board.machine, board.clock, MemoryFlash(), 0)
        app.settle()
        return app


class _Connection:
    def __init__(self, data, chunk_bytes):
        self.sent = b""
        self._data, self._chunk_bytes = data, chunk_bytes

    async def readinto(self, buffer):
        chunk, self._data = self._data[: self._chunk_bytes], self._data[self._chunk_bytes :]
        buffer[: len(chunk)] = chunk
        return len(chunk)

    def heard(self, count):
        if not count:
            raise EOFError
        return count

    async def send(self, data):
        self.sent += data


def http_status(data, chunk_bytes):
    """Return 200 if the bytes make a request, or else the status of the refusal."""
    from wjio.net.http import HttpStream

    connection = _Connection(data, chunk_bytes)
    try:
        HttpStream(connection).read_request().send(None)
    except StopIteration:
        return 200
    except EOFError:
        return int(connection.sent[9:12])
