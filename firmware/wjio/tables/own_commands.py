"""The ASCII commands that every model has and no original does."""

from wjio import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.protocol.ascii import Command, Exchange


def own_commands(has_address: bool) -> "tuple[Command, ...]":
    lead = b"$aa" if has_address else b"$00"
    return (
        (lead + b"F", read_version),
        (lead + b"WJIO", read_part),
        (lead + b"WJIO*", answer_modbus),
    )


def read_version(exchange: "Exchange") -> None:
    """As ADAM-4000 modules do: their clients ask it on connecting."""
    exchange.accept()
    exchange.put(__version__.encode())


def read_part(exchange: "Exchange") -> None:
    exchange.accept()
    exchange.put(("%s,%s" % (exchange.module.model.part, __version__)).encode())


def answer_modbus(exchange: "Exchange") -> None:
    """A WJ80 in an ASCII work mode is spared the RAM for Modbus until this command comes."""
    from wjio.protocol.tunnel import answer_tunnelled

    answer_tunnelled(exchange)
