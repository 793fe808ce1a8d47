"""A master for tests. Its CRC is pymodbus's, not ours."""

import struct

from pymodbus.framer import FramerRTU


def frame(text_or_bytes):
    """Return a frame with its CRC, from bytes or from hex text."""
    body = bytes.fromhex(text_or_bytes) if isinstance(text_or_bytes, str) else bytes(text_or_bytes)
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


class Master:
    """Modbus calls return the values, "ok", an exception code, or None for silence."""

    def __init__(self, ask, address=1):
        self.ask = ask
        self.address = address

    def command(self, text):
        """Return the reply without its CR, or None for silence."""
        reply = self.ask(text.encode() + b"\r")
        assert not reply or reply.endswith(b"\r")
        return reply[:-1].decode() if reply else None

    def pdu(self, request):
        request = bytes.fromhex(request) if isinstance(request, str) else request
        reply = self.ask(frame(bytes([self.address]) + request))
        if not reply:
            return None
        assert reply == frame(reply[:-2])
        assert reply[0] == self.address
        if reply[1] == request[0] | 0x80:
            assert len(reply) == 5
            return reply[2]
        assert reply[1] == request[0]
        return reply[1:-2]

    def read(self, address, count=1, function=3):
        reply = self.pdu(struct.pack(">BHH", function, address, count))
        if not isinstance(reply, bytes):
            return reply
        assert reply[1] == len(reply) - 2
        if function in (1, 2):
            return [reply[2 + bit // 8] >> bit % 8 & 1 for bit in range(count)]
        return list(struct.unpack(f">{count}H", reply[2:]))

    def write(self, address, *values):
        if len(values) == 1:
            return self._confirmed(struct.pack(">BHH", 6, address, *values))
        count = len(values)
        return self._confirmed(
            struct.pack(f">BHHB{count}H", 16, address, count, 2 * count, *values)
        )

    def write_coils(self, address, *bits):
        if len(bits) == 1:
            return self._confirmed(struct.pack(">BHH", 5, address, 0xFF00 * bits[0]))
        packed = sum(bit << n for n, bit in enumerate(bits)).to_bytes(
            (len(bits) + 7) // 8, "little"
        )
        return self._confirmed(struct.pack(">BHHB", 15, address, len(bits), len(packed)) + packed)

    def _confirmed(self, request):
        reply = self.pdu(request)
        if not isinstance(reply, bytes):
            return reply
        assert reply == request[:5]
        return "ok"
