"""What each field of registers or coils means, and how it is encoded."""

from dataclasses import dataclass

from wjio.models.model import Model
from wjio.protocol.address_space import OWN_START
from wjio.protocol.fields import Field, Stored
from wjio_tools.catalog.settings import RATES_SPS, setting_meaning

STATUS_BITS = (
    "in INIT",
    "outputs fell to their power-on values",
    "settings were damaged",
    "calibration was damaged",
    "records of a newer firmware",
    "a save failed",
    "an ADC does not answer",
    "a DAC does not answer",
    "an ADC is a 12-bit ADS1015",
    "the program was stopped",
    "sampling has stalled since the start",
)
# These are JSON values. For people, a closed channel is a disabled one.
OVER_RANGE, OPEN_LOOP, CHIP_FAULT, CLOSED = "over range", "open loop", "chip fault", "closed"
CHANNEL_BITS = (OVER_RANGE, OPEN_LOOP, CHIP_FAULT, CLOSED)


@dataclass(frozen=True)
class Meaning:
    text: str = ""  # a setting's own, if there is none
    data_type: str = "uint16"  # 32-bit integers have their high word first, float32 its low word
    is_per_channel: bool = False
    parts: tuple[str, ...] = ()  # names of the values, where each has its own
    bits: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()


def _channels(text: str = "", data_type: str = "uint16") -> Meaning:
    return Meaning(text, data_type, is_per_channel=True)


_FIELDS = {
    "ai": _channels("Input. 0 is no signal, and 32767 is full scale", "int16"),
    "ai_loop": _channels("Input. 0 is 4 mA, and 32767 is 20 mA"),
    "ai_scaled": _channels("Input. 0 is no signal, and the value of `ai_scale` is full scale"),
    "ai_loop_scaled": _channels("Input. 0 is 4 mA, and the value of `ai_loop_scale` is 20 mA"),
    "ai_float": _channels("Input in your own unit, from `ai_zero` to `ai_span`", "float32"),
    "ai_whole": _channels("The whole part of `ai_float`, from 0 to 65535"),
    "di": _channels("Digital input: 1 is high"),
    "do": _channels("Digital output: 1 is on"),
    "do_power_on": _channels("Digital output after power-up: 1 is on"),
    "ao": _channels("Analog output: 0 to 4800 mV"),
    "ao_power_on": _channels("Analog output after power-up, coded like `ao`"),
    "ao_fine": _channels("Analog output in finer steps: 1000000 is full scale", "int32"),
    "ao_power_on_fine": _channels("Analog output after power-up, coded like `ao_fine`", "int32"),
    "calibrate": _channels(
        "Write 0xFF00 to take the present signal as zero, or 0xFFFF as full scale"
    ),
    "ai_scale": _channels(),
    "ai_loop_scale": _channels(),
    "ai_zero": _channels(data_type="float32"),
    "ai_span": _channels(data_type="float32"),
    "ai_width": _channels(),
    "ai_decimals": _channels(),
    "all_scales": Meaning("Sets every `ai_scale`"),
    "all_loop_scales": Meaning("Sets every `ai_loop_scale`"),
    "all_zeros": Meaning("Sets every `ai_zero`", "float32"),
    "all_spans": Meaning("Sets every `ai_span`", "float32"),
    "rate": Meaning("Readings per second", codes=tuple(map(str, RATES_SPS))),
    "model": Meaning("The model's number in hex digits, such as 0x0030 for WJ30"),
    "factory_reset": Meaning("Write 0xFF00 to restore the factory settings and restart"),
    "restart": Meaning("Write 0xFF00 to restart the module"),
    "signature": Meaning("0x574A on every wjio module"),
    "firmware_version": Meaning(
        "The firmware's version", parts=("version_major", "version_minor", "version_patch")
    ),
    "range": Meaning("The range as two ASCII characters: 0x4134 is A4"),
    "status": Meaning("Flags of the module", bits=STATUS_BITS),
    "reset_cause": Meaning(
        "Why it last started", codes=("power-on", "watchdog", "requested", "crash", "other")
    ),
    "readings_per_10_s": Meaning("Fresh readings in ten seconds, over all channels"),
    "uptime_s": Meaning("Seconds since the start", "uint32"),
    "ai_flags": Meaning("Flags of an input", is_per_channel=True, bits=CHANNEL_BITS),
    "ao_flags": Meaning("Flags of an analog output", is_per_channel=True, bits=CHANNEL_BITS),
    "counters": Meaning(
        "Counters, which start again at 0 after 65535",
        parts=("frames", "damaged_frames", "refusals", "requests", "unanswered", "chip_faults"),
    ),
    "safe_state": Meaning("1 once `safe_timeout_ms` has run out. Write 0 to clear it"),
    "program": Meaning(
        "The state of your own program",
        codes=(
            "none",
            "running",
            "stopped by an error",
            "left off after a hang",
            "left off in INIT",
        ),
    ),
    "program_registers": Meaning("How many registers your program has added"),
    "ai_written": _channels("Gives a written input its value: 32767 is full scale", "int16"),
    "di_written": _channels("Gives a written digital input its value: 1 is high"),
    "ai_lowest": _channels("The lowest reading since `clear_extremes`, coded like `ai`", "int16"),
    "ai_highest": _channels("The highest reading since `clear_extremes`", "int16"),
    "clear_extremes": Meaning("Write a mask of the inputs to clear. Input 0 is bit 0"),
    "di_pulses": _channels("Rising edges of a digital input. A write presets it", "uint32"),
    "safe_timeout_ms": Meaning(data_type="uint32"),
    "display_full_scale": Meaning(data_type="uint32"),
}
_BY_MODEL = {
    ("WJ128", "ai"): _channels("Input. 0 is 4 mA on A4, and 32767 is full scale", "int16"),
    ("WJ31", "ao"): _channels(
        "Analog output. 4095 is full scale. 0 is no signal, or minus full scale on a ± range"
    ),
}
_NOT_IN_MANUAL = {"WJ31": ("address", "baud", "protocol", "model")}


def field_meaning(model: Model, field: Field) -> Meaning:
    if meaning := _BY_MODEL.get((model.name, field.name)) or _FIELDS.get(field.name):
        return meaning
    return Meaning(is_per_channel=field.end > field.address + 1)  # a row of a user's own model


def describe_field(model: Model, field: Field) -> str:
    """Return the field's meaning, with that of each of its codes, bits or parts."""
    meaning = field_meaning(model, field)
    text, codes = meaning.text, dict(enumerate(meaning.codes))
    if isinstance(field, Stored):
        setting = field.settings[0]
        text = text or setting_meaning(setting)
        codes = dict(enumerate(setting.labels or meaning.codes[: setting.high + 1], setting.low))
    details = [f"{code} = {label}" for code, label in codes.items()]
    bits = [label.replace(CLOSED, "disabled") for label in meaning.bits]
    details += [f"bit {bit} = {label}" for bit, label in enumerate(bits)]
    details += [f"`{part}`" for part in meaning.parts]
    return f"{text}: {', '.join(details)}" if details else text


def describe_access(field: Field) -> str:
    return "R" * field.readable + "W" * field.writable


def is_our_addition(model: Model, field: Field) -> bool:
    return field.address >= OWN_START or field.name in _NOT_IN_MANUAL.get(model.name, ())
