"""The computer's Ethernet port: packs its packets into frames, and answers ARP and DHCP."""

import struct
from collections.abc import Callable
from ipaddress import IPv4Address

from wjio_checks.lan.packets import COMPUTER_IP, SYN, Datagram, Packet, Segment

LEASED_IP = "192.0.2.50"

_OWN_IP, _OWN_MAC = IPv4Address(COMPUTER_IP).packed, bytes.fromhex("020000000001")
_EVERY_IP, _EVERY_MAC = b"\xff" * 4, b"\xff" * 6
_IPV4, _ARP = b"\x08\x00", b"\x08\x06"
_TCP, _UDP = 6, 17
_SHORTEST_FRAME_BYTES = 60
_ARP_REQUEST, _ARP_REPLY = bytes.fromhex("0001080006040001"), bytes.fromhex("0001080006040002")
_MSS_OPTION = struct.pack(">BBH", 2, 4, 1460)
_DHCP_SERVER_PORT, _DHCP_CLIENT_PORT = 67, 68
_DHCP_OPTIONS_AT = 240
_NETMASK, _ROUTER, _HOST_NAME, _LEASE_TIME, _MESSAGE_TYPE, _SERVER, _END = 1, 3, 12, 51, 53, 54, 255
_DHCP_ANSWERS = {b"\x01": b"\x02", b"\x03": b"\x05"}  # offer for discover, ack for request


class Ethernet:
    def __init__(self, transmit: Callable[[bytes], None], hear: Callable[[Packet], None]) -> None:
        self.board_mac: bytes | None = None  # once it has answered `look_for`
        self._board_ip = b""
        self.host_name: str | None = None  # as the board gave it to DHCP
        self._transmit = transmit
        self._hear = hear

    def look_for(self, board_ip: str) -> None:
        self.board_mac, self._board_ip = None, IPv4Address(board_ip).packed
        self._send_arp(_ARP_REQUEST, _EVERY_MAC, self._board_ip)

    def send(self, packet: Packet) -> None:
        if self.board_mac:
            self._send_ip(packet, self.board_mac, self._board_ip)

    def receive(self, frame: bytes) -> None:
        kind, payload = frame[12:14], frame[14:]
        if kind == _ARP:
            mac, ip, wanted_ip = payload[8:14], payload[14:18], payload[24:28]
            if ip == self._board_ip:
                self.board_mac = mac
            if payload.startswith(_ARP_REQUEST) and wanted_ip == _OWN_IP:
                self._send_arp(_ARP_REPLY, mac, ip)
        elif kind == _IPV4 and payload[16:20] in (_OWN_IP, _EVERY_IP):
            body = payload[4 * (payload[0] & 0x0F) : int.from_bytes(payload[2:4], "big")]
            if payload[9] == _TCP:
                *numbers, offset, flags, window = struct.unpack_from(">HHIIBBH", body)
                self._hear(Segment._make((*numbers, flags, body[offset >> 2 :], window)))
            elif payload[9] == _UDP:
                source_port, target_port = struct.unpack_from(">HH", body)
                if target_port == _DHCP_SERVER_PORT:
                    self._answer_dhcp(body[8:])
                else:
                    self._hear(Datagram(source_port, target_port, body[8:]))

    def _send_arp(self, head: bytes, mac: bytes, ip: bytes) -> None:
        self._send_frame(mac, _ARP, head + _OWN_MAC + _OWN_IP + mac + ip)

    def _answer_dhcp(self, request: bytes) -> None:
        asked = _parse_options(request[_DHCP_OPTIONS_AT:])
        if _HOST_NAME in asked:
            self.host_name = asked[_HOST_NAME].decode()
        if answer := _DHCP_ANSWERS.get(asked[_MESSAGE_TYPE]):
            options = {
                _MESSAGE_TYPE: answer,
                _SERVER: _OWN_IP,
                _ROUTER: _OWN_IP,
                _NETMASK: b"\xff\xff\xff\x00",
                _LEASE_TIME: (86_400).to_bytes(4, "big"),
            }
            reply = bytearray(request[:_DHCP_OPTIONS_AT])
            reply[0], reply[16:20] = 2, IPv4Address(LEASED_IP).packed
            for code, value in options.items():
                reply += bytes((code, len(value))) + value
            datagram = Datagram(_DHCP_SERVER_PORT, _DHCP_CLIENT_PORT, bytes((*reply, _END)))
            self._send_ip(datagram, _EVERY_MAC, _EVERY_IP)

    def _send_ip(self, packet: Packet, mac: bytes, ip: bytes) -> None:
        if isinstance(packet, Datagram):  # A checksum of 0 means none.
            protocol = _UDP
            body = struct.pack(">HHHH", *packet[:2], 8 + len(packet.data), 0) + packet.data
        else:
            protocol, body = _TCP, _pack_segment(packet, ip)
        head = struct.pack(">BxH4xBB2x", 0x45, 20 + len(body), 64, protocol) + _OWN_IP + ip
        self._send_frame(mac, _IPV4, head[:10] + _checksum(head) + head[12:] + body)

    def _send_frame(self, mac: bytes, kind: bytes, payload: bytes) -> None:
        self._transmit((mac + _OWN_MAC + kind + payload).ljust(_SHORTEST_FRAME_BYTES, b"\0"))


def _pack_segment(segment: Segment, target_ip: bytes) -> bytes:
    options = _MSS_OPTION if segment.flags & SYN else b""
    offset = (20 + len(options)) << 2
    head = struct.pack(">HHIIBBH4x", *segment[:4], offset, segment.flags, segment.window_bytes)
    body = head + options + segment.data
    pseudo_head = _OWN_IP + target_ip + struct.pack(">HH", _TCP, len(body))
    return body[:16] + _checksum(pseudo_head + body) + body[18:]


def _checksum(data: bytes) -> bytes:
    """A sum of 16-bit words with the carry added back is the remainder by 0xFFFF."""
    whole = int.from_bytes(data + bytes(len(data) & 1), "big")
    return (-whole % 0xFFFF).to_bytes(2, "big")


def _parse_options(data: bytes) -> dict[int, bytes]:
    options = {}
    while data and data[0] not in (0, _END):
        options[data[0]], data = data[2 : 2 + data[1]], data[2 + data[1] :]
    return options
