"""An RP2's TCP, which is lwIP with five connections that share 32 segments and 8000 bytes.

Through `socket` alone, one peer that vanishes takes the rest down with it:

- Once its unacknowledged data has filled the shared memory, every write blocks for 10 s, also on
  a socket that must not block. Nothing tells how much is unacknowledged.
- Closed, it keeps its place for another 10 s. Nothing aborts a connection.

What a peer sends before `accept` is held back for up to 250 ms. And one peer's unread packets can
fill the buffers through which everything comes in.

lwIP's record of a connection, `struct tcp_pcb`, has the cure for all this, so this file goes to it
directly. `has_known_layout` must be true before anything else here is used.
"""

import asyncio
import errno
import socket

from machine import disable_irq, enable_irq, mem8, mem16, mem32

from wjio.compat import const
from wjio.net.tcp import Tcp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Bytes

# Offsets in lwip_socket_obj_t (extmod/modlwip.c). `id` gives an object's address.
_PCB = const(4)  # 0 once the connection is gone
_INCOMING = const(8)  # what waits to be read; in a listener, the backlog

# Offsets in struct tcp_pcb, the same from MicroPython 1.24 to 1.29
_CALLBACK_ARG = const(56)
_STATE = const(60)
_PRIO = const(61)
_MSS = const(90)
_SSTHRESH = const(114)
_SND_WND_MAX = const(138)
_SND_BUF = const(140)
_SND_QUEUELEN = const(142)
_REFUSED_DATA = const(160)
_KEEP_IDLE = const(188)

# Offsets in struct pbuf, which holds one packet
_NEXT = const(0)
_LEN = const(10)

_ESTABLISHED = const(4)
_CLOSE_WAIT = const(7)
_LOWEST_PRIO = const(1)
_NORMAL_PRIO = const(64)
_FIRST_MSS = const(536)
_KEEP_IDLE_MS = const(7_200_000)
_RAM_START = const(0x2000_0000)
_RAM_END = const(0x2008_2000)
_TRIAL_BACKLOG = const(77)

# Each connection's share. Five leave room for their FINs, and for ARP, DHCP and mDNS.
_SHARE_SEGMENTS = const(5)
_SHARE_BYTES = const(1300)
_SHARE_PACKETS = const(3)  # of the 16 that can have come in, however short they are
_SEGMENT_OVERHEAD_BYTES = const(100)
_LONGEST_PIECE = const(512)  # Two fit in a share, and a peer acknowledges every second at once.


def has_known_layout() -> bool:
    """Look for the values that lwIP gives a new connection and a listener. This only reads."""
    trial = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    try:
        address = id(trial)
        pcb = mem32[address + _PCB]
        if not (
            _RAM_START <= pcb < _RAM_END
            and not pcb & 3
            and mem32[pcb + _CALLBACK_ARG] == address
            and mem8[pcb + _PRIO] == _NORMAL_PRIO
            and mem16[pcb + _MSS] == _FIRST_MSS
            and mem16[pcb + _SND_BUF] == mem16[pcb + _SSTHRESH] > _SHARE_BYTES
            and mem32[pcb + _KEEP_IDLE] == _KEEP_IDLE_MS
        ):
            return False
        trial.listen(_TRIAL_BACKLOG)
        return bool(mem8[address + _INCOMING] == _TRIAL_BACKLOG)
    finally:
        trial.close()


class Rp2Tcp(Tcp):
    quick_looks = 8

    def __init__(self, sock: "Any") -> None:
        self._address = address = id(sock)
        pcb = mem32[address + _PCB]
        if not pcb:
            raise OSError(errno.ENOTCONN)
        super().__init__(sock)
        self._read = asyncio.StreamReader(sock).read
        self.readinto, self.readinto_now = self._await_packet, self._read_packet
        self.write = self._write_within_share
        self._buffer_bytes = mem16[pcb + _SND_BUF]
        # lwIP runs in an interrupt. Nothing here may branch, since a branch lets a timer's
        # callback in, and that would run with interrupts off.
        irq_state = disable_irq()
        state = mem8[pcb + _STATE] * (mem32[address + _PCB] == pcb)
        held = mem32[pcb + _REFUSED_DATA]
        released = held * (state == _ESTABLISHED)  # With a FIN behind it, it is left to lwIP.
        mem32[pcb + _REFUSED_DATA] = held - released
        incoming = mem32[address + _INCOMING] + released  # One of the two is always 0.
        mem32[address + _INCOMING] = incoming
        enable_irq(irq_state)
        if state == _CLOSE_WAIT and not (held or incoming):  # The socket has missed this FIN.
            raise OSError(errno.ENOTCONN)

    def is_hoarding(self) -> bool:
        packet = mem32[self._address + _INCOMING]
        for _ in range(_SHARE_PACKETS):
            packet = packet and mem32[packet + _NEXT]
        return bool(packet)

    def set_expendable(self, is_expendable: bool) -> None:
        if pcb := mem32[self._address + _PCB]:
            mem8[pcb + _PRIO] = _LOWEST_PRIO if is_expendable else _NORMAL_PRIO

    async def _await_packet(self, buffer: "Bytes") -> "int | None":
        await self._read(0)
        return self._read_packet(buffer)

    def _read_packet(self, buffer: "Bytes") -> "int | None":
        """Take one at a time. Between two replies a buffer then comes free, for the peer's ACK."""
        packet = mem32[self._address + _INCOMING]
        length = mem16[packet + _LEN] if packet else len(buffer)
        count: int | None = self.socket.readinto(buffer, length)
        return count

    def _write_within_share(self, data: "Bytes", length: int) -> "int | None":
        """Each write makes one segment, so what it takes is known beforehand."""
        pcb = mem32[self._address + _PCB]
        if not pcb:
            raise OSError(errno.ENOTCONN)
        length = min(length, _LONGEST_PIECE, mem16[pcb + _MSS], mem16[pcb + _SND_WND_MAX] >> 1 or 1)
        segments = mem16[pcb + _SND_QUEUELEN] + 1
        data_bytes = self._buffer_bytes - mem16[pcb + _SND_BUF] + length
        if (
            segments > _SHARE_SEGMENTS
            or data_bytes + segments * _SEGMENT_OVERHEAD_BYTES > _SHARE_BYTES
        ):
            return None
        count: int | None = self.socket.write(data, length)
        return count
