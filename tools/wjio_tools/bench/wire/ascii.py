"""A master for the manuals' ASCII protocol."""

import re

from wjio_tools.bench.wire.link import TRIES, Link, NoReplyError, RejectedError

ANY_REPLY = r"[!>?][^\r]*"
_LINE = re.compile(r"([!>?][^\r]*)\r")
_REFUSAL = re.compile(r"\?[0-9A-F]{2}")


def checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) & 0xFF:02X}"


class AsciiClient:
    protocol = "ASCII"

    def __init__(self, link: Link, address: int, has_checksum: bool = False) -> None:
        self.link = link
        self.address = address
        self.has_checksum = has_checksum

    def ask(self, command: str, reply_pattern: str, tries: int = TRIES) -> re.Match[str]:
        """Return the reply, matched. A reply of another shape counts as damaged."""
        reply = self.exchange(command, f"{reply_pattern}|{_REFUSAL.pattern}", tries)
        if reply is None:
            raise NoReplyError(
                f"no reply to {command} on {self.link.name}; check the power and the wiring"
            )
        if not (match := re.fullmatch(reply_pattern, reply)):
            raise RejectedError(f"the module refused {command}")
        return match

    def with_checksum(self, text: str) -> str:
        return text + checksum(text) if self.has_checksum else text

    def exchange(self, command: str, reply_pattern: str = ANY_REPLY, tries: int = 1) -> str | None:
        """Return the first reply of that shape, without its checksum. WJ80's uploads pass by."""

        def find_reply(data: bytes) -> str | None:
            for line in _LINE.findall(data.decode("latin-1")):
                reply: str = line[:-2] if self.has_checksum else line
                is_intact = not self.has_checksum or line[-2:] == checksum(reply)
                if is_intact and re.fullmatch(reply_pattern, reply):
                    return reply
            return None

        return self.link.exchange(f"{self.with_checksum(command)}\r".encode(), find_reply, tries)
