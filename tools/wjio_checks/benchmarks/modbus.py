"""The little of a Modbus master that the emulated benchmarks need. The CRC is pymodbus's."""

import struct

from pymodbus.framer import FramerRTU

from wjio_checks.emulator import Exchange, Pico


def frame(pdu: bytes) -> bytes:
    body = b"\x01" + pdu
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def request(function: int, address: int, value: int) -> bytes:
    return frame(struct.pack(">BHH", function, address, value))


READ_EIGHT = request(3, 0, 8)


def registers(exchange: Exchange) -> tuple[int, ...]:
    reply = exchange.reply
    if len(reply) < 7 or FramerRTU.compute_CRC(reply[:-2]).to_bytes(2, "big") != reply[-2:]:
        raise RuntimeError(f"a read was answered with {reply.hex(' ') or 'silence'}")
    return struct.unpack(f">{reply[2] // 2}H", reply[3:-2])


def write_register(pico: Pico, address: int, value: int) -> None:
    sent = request(6, address, value)
    if (reply := pico.rs485.exchange(sent).reply) != sent:
        raise RuntimeError(f"a write was answered with {reply.hex(' ') or 'silence'}")
