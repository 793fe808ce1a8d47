"""Digital terminals as bit masks. A pin that the board leaves out reads 0 and drives nothing."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Config, Machine


class InputPins:
    def __init__(self, machine: "Machine", config: "Config") -> None:
        pin = machine.Pin
        pull = {"up": pin.PULL_UP, "down": pin.PULL_DOWN}.get(config["pull"])
        self._active = 0 if config["active_low"] else 1
        self._pins = [
            (1 << bit, pin(number, pin.IN, pull))  # type: ignore[arg-type]
            for bit, number in enumerate(config["pins"])
            if number is not None
        ]

    def read(self) -> int:
        mask = 0
        for bit, pin in self._pins:
            if pin.value() == self._active:
                mask |= bit
        return mask


class OutputPins:
    def __init__(self, machine: "Machine", config: "Config", mask: int) -> None:
        pin = machine.Pin
        self._inverted = -1 if config["active_low"] else 0
        # Each pin gets its level as it becomes an output, so that it never shows the other.
        self._setters = [
            (bit, pin(number, pin.OUT, value=(mask ^ self._inverted) >> bit & 1).value)
            for bit, number in enumerate(config["pins"])
            if number is not None
        ]

    def write(self, mask: int) -> None:
        mask ^= self._inverted
        for bit, set_level in self._setters:
            set_level(mask >> bit & 1)
