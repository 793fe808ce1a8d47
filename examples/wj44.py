"""WJ44: four analog inputs."""

from wjio.models.model import Model
from wjio.module.display import Display
from wjio.tables import inputs, serial_line
from wjio.tables.own_block import data_format_field

RANGES = ("A4", "U2")


def describe(signal_range):
    return Model(
        "WJ44",
        signal_range,
        registers=inputs.input_fields(4)
        + serial_line.line_fields()
        + [inputs.Readings(0, "ai", 4), data_format_field()],
        commands=((b"#aa", inputs.read_inputs), (b"$aaM", serial_line.read_name)),
        display=Display(signal_range),
        ai_count=4,
    )
