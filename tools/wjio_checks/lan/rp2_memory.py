"""`machine.mem8`, `mem16` and `mem32`, as far as they show an RP2's sockets and lwIP's records.

The offsets are the compiler's for W5500_EVB_PICO 1.28.0. Any other access raises KeyError.
"""

from wjio_checks.lan.lwip import RP2, Pcb
from wjio_checks.lan.sockets import Sockets, TcpSocket

_FIRST_PCB, _PCB_BYTES = 0x2001_0000, 196
_A_BUFFER, _BUFFER_BYTES = 0x2008_0000, 16
_PEER_WINDOW_BYTES = 8192


class Rp2Memory:
    def __init__(self, sockets: Sockets) -> None:
        self._sockets = sockets
        self._moved = b""  # data that has left a pcb, and not yet reached a socket
        self._chain: list[bytes] = []  # the unread packets of the socket last looked at
        self._seen: list[TcpSocket] = []  # so that an address outlasts its connection

    def __getitem__(self, address: int) -> int:
        index, offset = divmod(address - _A_BUFFER, _BUFFER_BYTES)
        if 0 <= index < len(self._chain):
            following = (address + _BUFFER_BYTES) * (index + 1 < len(self._chain))
            return {0: following, 10: len(self._chain[index])}[offset]
        sock, offset = self._find(address)
        pcb = sock.pcb
        if address - offset == id(sock):
            self._chain = pcb.incoming
            pcb_address = self._pcb_address(sock) if sock.is_connected() else 0
            return {4: pcb_address, 8: sock.backlog or _A_BUFFER * bool(pcb.incoming)}[offset]
        return _fields(pcb, id(sock))[offset]

    def __setitem__(self, address: int, value: int) -> None:
        sock, offset = self._find(address)
        pcb = sock.pcb
        if value == self[address]:
            return
        if offset == 61:
            pcb.priority = value
        elif offset == 160 and not value:
            self._moved, pcb.refused = pcb.refused, b""
        elif offset == 8 and value == _A_BUFFER:
            pcb.incoming, self._moved = [self._moved], b""
        else:
            raise KeyError(address)

    def _find(self, address: int) -> tuple[TcpSocket, int]:
        tcp_sockets = (sock for sock in self._sockets.open if isinstance(sock, TcpSocket))
        self._seen += [sock for sock in tcp_sockets if sock not in self._seen]
        index, offset = divmod(address - _FIRST_PCB, _PCB_BYTES)
        if 0 <= index < len(self._seen):
            return self._seen[index], offset
        for sock in reversed(self._seen):
            if address - id(sock) in (4, 8):
                return sock, address - id(sock)
        raise KeyError(address)

    def _pcb_address(self, sock: TcpSocket) -> int:
        return _FIRST_PCB + _PCB_BYTES * self._seen.index(sock)


def _fields(pcb: Pcb, socket_address: int) -> dict[int, int]:
    return {
        56: socket_address,  # callback_arg
        60: pcb.state,
        61: pcb.priority,
        90: RP2.mss_bytes if pcb.state else 536,
        114: RP2.send_buffer_bytes,  # ssthresh
        138: _PEER_WINDOW_BYTES,  # snd_wnd_max
        140: RP2.send_buffer_bytes - pcb.queued_bytes,  # snd_buf
        142: len(pcb.queue),  # snd_queuelen
        160: _A_BUFFER * bool(pcb.refused),
        188: 7_200_000,  # keep_idle
    }
