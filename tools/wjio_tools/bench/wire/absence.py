"""Tells a request that a module ignores from one whose reply was lost."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import TRIES, NoReplyError
from wjio_tools.bench.wire.modbus import ModbusClient

# As (rounds, tries in each). Eight silences on a flawless link, and eighteen on any other.
_ON_FLAWLESS_LINK, _ON_FLAWED_LINK = (4, 2), (6, TRIES)

Found = TypeVar("Found")


def look_for(
    attempt: Callable[[int], Found | None], witness: ModbusClient | AsciiClient
) -> Found | None:
    """Return what `attempt(tries)` finds, or None if the module ignores it time after time.

    After each round the `witness` must be answered. That shows that the module still listens, and
    that no reply to the attempt is on its way. A refusal is an answer, and is raised at once.
    """
    link = witness.link
    while True:
        was_flawless = link.is_flawless
        rounds, tries = _ON_FLAWLESS_LINK if was_flawless else _ON_FLAWED_LINK
        for _ in range(rounds):
            try:
                with link.briefly() if was_flawless else nullcontext():
                    if found := attempt(tries):
                        return found
            except NoReplyError:
                pass
            if not witness.ping():
                raise NoReplyError(
                    f"the module on {link.name} stopped answering; {link.advise_on_silence()}"
                )
            if link.is_flawless != was_flawless:
                break
        else:
            return None
