"""The manuals' signal ranges."""

# Range: (full scale in mA or V, full scale as text). A8 and U8 are as the shipped boards wire them.
FULL_SCALE = {
    "A1": (1, "1.0000"),
    "A2": (10, "10.000"),
    "A3": (20, "20.000"),
    "A4": (20, "20.000"),
    "A5": (1, "1.0000"),
    "A6": (10, "10.000"),
    "A7": (20, "20.000"),
    "A8": (20, "100.00"),
    "U1": (5, "5.0000"),
    "U2": (10, "10.000"),
    "U3": (0.075, "75.000"),
    "U4": (2.5, "2.5000"),
    "U5": (5, "5.0000"),
    "U6": (10, "10.000"),
    "U7": (0.1, "100.00"),
    "U8": (10, "100.00"),
}
BIPOLAR = {"A5", "A6", "A7", "U5", "U6", "U7"}
RANGES = {
    "WJ20": {"A1", "A2", "A3", "A4", "A8", "U1", "U2", "U8"},
    "WJ30": {"A1", "A2", "A3", "A4", "A8", "U1", "U2", "U4", "U8"},
    "WJ31": set(FULL_SCALE),
    "WJ128": set(FULL_SCALE) - {"U3", "U7"},
}


def as_text(fraction, full_text):
    """Return a fraction of full scale in the shape of `full_text`."""
    decimals = len(full_text.partition(".")[2])
    return f"{fraction * float(full_text):+07.{decimals}f}"
