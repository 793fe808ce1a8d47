"""What a module knows of its model and of a change, for the type checker. Never on a board."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from wjio.module.ranges import SignalRange
from wjio.module.settings import Setting, Settings


class TextReply(Protocol):
    """An ASCII reply in the making."""

    def put_digits(self, value: int, digits: int, base: int, lead: int = 0) -> None: ...
    def put_signed(self, value: int, width: int, decimals: int) -> None: ...


class Follower(Protocol):
    """Keeps values worked out from settings, so that a read need not."""

    def follow(self, settings: Settings) -> None: ...


class TextDisplay(Follower, Protocol):
    """Writes levels into ASCII replies."""

    def width(self, channel: int) -> int: ...
    def put(self, exchange: TextReply, channel: int, level_ppm: int) -> None: ...


class Staged(Protocol):
    """`wjio.module.change.Change` explains each of these."""

    settings: dict[str, Any]
    do: int | None
    ao: list[int | None]
    points: list[tuple[str, int, int]]
    factory_reset: bool
    then: list[Callable[[], None]]


class Description(Protocol):
    """`wjio.models.model.Model` explains each of these."""

    name: str
    wire_name: bytes
    part: str
    range: SignalRange
    service: str
    ai_count: int
    di_count: int
    do_count: int
    ao_count: int
    ao_power_on: Sequence[str]
    ao_full: int
    output_range: str
    trim_zero_ppm: int
    takes_unterminated: bool
    display: TextDisplay | None
    followers: list[Follower]
    check: Callable[[dict[str, Any]], bool]
    rule: str

    # A module only carries these tables. The protocols, a layer above, know their rows.
    @property
    def registers(self) -> Sequence[Any]: ...
    @property
    def coils(self) -> Sequence[Any]: ...
    @property
    def commands(self) -> Sequence[Any]: ...
    def add_registers(self, fields: Sequence[Any]) -> tuple[Setting, ...]: ...
