"""A master for the manuals' ASCII protocol."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from wjio_tools.bench.wire.ledger import Request
from wjio_tools.bench.wire.link import TRIES, Link, NoReplyError, RejectedError

ANY_REPLY = r"[!>?][^\r]*"
_LINE = re.compile(r"([!>?][^!>?\r]*)\r")
_REFUSAL = r"\?[0-9A-F]{2}"
_UPLOAD_COMMAND = "#00"
# Reads that no model takes for a write, with their replies. All modules answer the first of each.
_SERIAL_FENCES = {
    "$AA2": "!AA[0-9A-F]{6}",
    "$AAM": "!AA ?[G-Z][^,]*",
    "$AA4": "!AA[0-9]",
    "$AAD0": "!AA([+-][0-9.]+|[0-9A-F]{3})",
    "#AA": ">[0-9A-F ,.+-]+",
}
_NETWORK_FENCES = {"$02": "!02[0-9]", "$00": "!00[0-9A-F]{10,11}", "#008": ">[01]{4}"}


def checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) & 0xFF:02X}"


class AsciiClient:
    protocol = "ASCII"

    def __init__(self, link: Link, address: int, has_checksum: bool = False) -> None:
        self.link = link
        self.address = address
        self.has_checksum = has_checksum
        self.has_command: Callable[[str], object] = lambda _: True  # Others are no use as fences.

    @property
    def misses_damage(self) -> bool:
        """A network has checksums of its own."""
        return bool(self.link.baud) and not self.has_checksum

    def ask(
        self,
        command: str,
        reply_pattern: str,
        tries: int = TRIES,
        *,
        only_reads: bool = False,
        is_steady: bool = False,
    ) -> re.Match[str]:
        """Return the reply, matched. A reply of another shape counts as damaged.

        A reply that `is_steady` must come twice alike, where no checksum would show damage.
        """

        def needs_repeat(reply: str) -> bool:
            # A WJ80 with a failed chip uploads refusals.
            return is_steady and self.misses_damage if self.link.baud else reply.startswith("?")

        request = self._request(command, f"{reply_pattern}|{_REFUSAL}")
        request = replace(request, only_reads=only_reads, needs_repeat=needs_repeat)
        if (reply := self.link.ask(request, tries, self._fences())) is None:
            raise NoReplyError(
                f"no reply to {command} on {self.link.name}; {self.link.advise_on_silence()}"
            )
        if not (match := re.fullmatch(reply_pattern, reply)):
            raise RejectedError(f"the module refused {command}")
        return match

    def exchange(self, command: str, reply_pattern: str = ANY_REPLY, tries: int = 1) -> str | None:
        """Return the first reply of that shape, without its checksum. WJ80's uploads pass by."""
        return self.link.ask(self._request(command, reply_pattern), tries, self._fences())

    def reply_shape(self, command: str) -> str:
        """Return a pattern for any reply to it, that WJ80's uploads do not fit."""
        if self.link.baud:
            return ANY_REPLY
        if command == _UPLOAD_COMMAND:
            return "[>?].*"
        return "[>?][^,]*" if command.startswith("#") else "[!?].*"

    def probe(self, tries: int = 1) -> bool:
        return self.link.probe(self._fences(may_be_refused=False)[0], tries)

    def ping(self) -> bool:
        return self.link.ping(self._fences())

    def with_checksum(self, text: str) -> str:
        return text + checksum(text) if self.has_checksum else text

    def frame(self, command: str) -> bytes:
        return f"{self.with_checksum(command)}\r".encode()

    def replies_in(self, data: bytes, pattern: str) -> Iterator[str]:
        for line in _LINE.findall(data.decode("latin-1")):
            reply: str = line[:-2] if self.has_checksum else line
            is_intact = not self.has_checksum or line[-2:] == checksum(reply)
            if is_intact and re.fullmatch(pattern, reply):
                yield reply

    def _request(self, command: str, pattern: str) -> Request[str]:
        return Request(
            self.frame(command),
            lambda data: next(self.replies_in(data, pattern), None),
            f"address {self.address}",
            is_line=True,
            may_come_unasked=not self.link.baud and command == _UPLOAD_COMMAND,
        )

    def _fences(self, may_be_refused: bool = True) -> list[Request[str]]:
        if not self.link.baud:
            return [self._request(*each) for each in _NETWORK_FENCES.items()]
        address, refusal = f"{self.address:02X}", r"|\?AA" if may_be_refused else ""
        return [
            self._request(command.replace("AA", address), (reply + refusal).replace("AA", address))
            for command, reply in _SERIAL_FENCES.items()
            if self.has_command(command.replace("AA", address))
        ]
