"""The keys of a board file. docs/boards.md explains them."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

FORMAT = 1
AI_KEYS = tuple(f"ai{channel}" for channel in range(8))
AO_KEYS = ("ao0", "ao1")
_DIGITAL_COUNT = 4


def _word(value: Any) -> Any:
    """Fold a word's case. TOML has no null, so "none" stands for it."""
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    return None if word == "none" else word


def _distinct(addresses: list[int]) -> list[int]:
    if len(set(addresses)) < len(addresses):
        raise ValueError("each chip needs an address of its own")
    return addresses


def _channel_list(count: int) -> BeforeValidator:
    """Take a list of channels below `count`, or "all" or "none"."""

    def check(value: Any) -> list[int]:
        if _word(value) in ("all", None):
            return list(range(count if _word(value) else 0))
        is_list = isinstance(value, list) and all(type(each) is int for each in value)
        if not is_list or not set(value) <= set(range(count)) or len(set(value)) < len(value):
            rule = f'Input should be "all", or a list of different channels from 0 to {count - 1}'
            raise PydanticCustomError("channel_list", rule)
        return sorted(value)

    return BeforeValidator(check)


Word = BeforeValidator(_word)
Distinct = AfterValidator(_distinct)
Pin = Annotated[int, Field(ge=0)]
OptionalPin = Annotated[Pin | None, Word]
Positive = Annotated[float, Field(ge=1e-6, le=1e9)]
OptionalOhms = Annotated[Positive | None, Word]
AdcAddress = Annotated[int, Field(ge=0x48, le=0x4B)]
DacAddress = Annotated[int, Field(ge=0x60, le=0x67)]
AdcInput = Literal["a0", "a1", "a2", "a3", "a0-a1", "a0-a3", "a1-a3", "a2-a3"]
Header = Literal["pico", "esp32_devkitc", "esp32_s3_devkitc", "esp32_c3_devkitm", "wt32_eth01"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Rs485(Table):
    uart: int
    tx: Pin
    rx: Pin
    de: OptionalPin = None  # none for a transceiver that finds its own direction


class I2c(Table):
    bus: Literal[0, 1]
    sda: Pin
    scl: Pin
    hz: int = Field(default=400_000, ge=100_000, le=400_000)


class DigitalOutputs(Table):
    pins: list[OptionalPin] = Field(default=[], max_length=_DIGITAL_COUNT)
    active_low: bool = False


class DigitalInputs(DigitalOutputs):
    pull: Annotated[Literal["up", "down", "none"] | None, Word] = "down"
    written: Annotated[list[int], _channel_list(_DIGITAL_COUNT)] = Field(default=[], exclude=True)

    @model_validator(mode="after")
    def _free_the_pins_of_written_channels(self) -> Self:
        self.pins[:] = [None if n in self.written else pin for n, pin in enumerate(self.pins)]
        return self

    def written_mask(self, count: int) -> int:
        """Return a bit for each written channel of a model that has `count` of them."""
        return sum(1 << channel for channel in self.written if channel < count)


class InputFrontEnd(Table):
    """A shunt or the terminals, then a resistor network, then an amplifier."""

    full_scale: Positive = 0  # in mA or V
    shunt_ohms: OptionalOhms = None
    series_ohms: OptionalOhms = None
    ground_ohms: OptionalOhms = None
    reference_ohms: OptionalOhms = None
    reference_volts: Positive = 2.048
    gain: Positive = 1
    adc_range_volts: Positive = 2.048
    adc_supply_volts: float = Field(default=3.3, ge=2.0, le=5.5)
    bandwidth_hz: float = Field(default=10, ge=1, le=10_000)


class OutputFrontEnd(Table):
    """The terminals show `units_per_volt` times the DAC's voltage, plus `offset_units`."""

    full_scale: Positive = 0  # in mA or V
    supply_volts: float = Field(default=5.0, ge=2.7, le=5.5)
    units_per_volt: Positive = 1
    offset_units: float = Field(default=0, ge=-1e6, le=1e6)


class AnalogInputs(InputFrontEnd):
    adcs: Annotated[list[AdcAddress], Distinct] = Field(default=[], max_length=4)
    wiring: Annotated[Literal["single_ended", "differential"], Word] = "single_ended"
    averaging: bool = True
    written: Annotated[list[int], _channel_list(len(AI_KEYS))] = []


class AnalogOutputs(OutputFrontEnd):
    dacs: Annotated[list[DacAddress], Distinct] = Field(default=[], max_length=2)


class InputChannel(InputFrontEnd):
    adc: Annotated[AdcAddress | None, Word] = None
    input: Annotated[AdcInput | None, Word] = None


class OutputChannel(OutputFrontEnd):
    dac: Annotated[DacAddress | None, Word] = None


class Network(Table):
    kind: Annotated[Literal["wiznet5k", "wifi", "lan"], Word]
    max_connections: int = Field(ge=3, le=16)
    # A LAN8720's wiring.
    mdc: OptionalPin = None
    mdio: OptionalPin = None
    power: OptionalPin = None
    clock: OptionalPin = None
    clock_is_output: bool = False
    phy_address: int = Field(default=0, ge=0, le=31)


class Flash(Table):
    """Where the stock runtime keeps its file system, for `wjio image`."""

    runtime: str  # its name at micropython.org/download
    file_system_start: int = Field(ge=0, le=0x1100_0000, multiple_of=4096)
    file_system_blocks: int = Field(ge=16, le=4096)  # of 4096 bytes


class Board(Table):
    name: str  # as messages call it; not a key of the file
    format: int = Field(default=FORMAT, ge=1)
    description: str = ""
    chip: Annotated[Literal["rp2040", "rp2350", "esp32", "esp32s3", "esp32c3"], Word]
    header: Annotated[Header | None, Word] = None
    init_pin: OptionalPin = None
    reserved_pins: list[Pin] = []  # the board itself uses these
    rs485: Annotated[Rs485 | None, Word] = None
    i2c: I2c
    di: DigitalInputs = DigitalInputs()
    do: DigitalOutputs = DigitalOutputs()
    ai: AnalogInputs = AnalogInputs()
    ao: AnalogOutputs = AnalogOutputs()
    ai0: InputChannel = InputChannel()
    ai1: InputChannel = InputChannel()
    ai2: InputChannel = InputChannel()
    ai3: InputChannel = InputChannel()
    ai4: InputChannel = InputChannel()
    ai5: InputChannel = InputChannel()
    ai6: InputChannel = InputChannel()
    ai7: InputChannel = InputChannel()
    ao0: OutputChannel = OutputChannel()
    ao1: OutputChannel = OutputChannel()
    network: Annotated[Network | None, Word] = None
    flash: Annotated[Flash | None, Word] = None
