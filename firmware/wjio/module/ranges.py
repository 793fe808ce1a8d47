"""Signal ranges. Inside the firmware a signal is a level: millionths of full scale."""

FULL_PPM = 1_000_000
LIVE_ZERO_PPM = 200_000  # 4 mA of 20 mA


class SignalRange:
    """A range of the part number. Full scale shows as `counts`, with `digits` before the point."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.digits, self.counts = {
            "A1": (1, 10000),
            "A2": (2, 10000),
            "A3": (2, 20000),
            "A4": (2, 20000),
            "A5": (1, 10000),
            "A6": (2, 10000),
            "A7": (2, 20000),
            "A8": (3, 10000),
            "U1": (1, 50000),
            "U2": (2, 10000),
            "U3": (2, 75000),
            "U4": (1, 25000),
            "U5": (1, 50000),
            "U6": (2, 10000),
            "U7": (3, 10000),
            "U8": (3, 10000),
        }[name]
        self.bipolar = name[1] in "567"
        self.zero_ppm = LIVE_ZERO_PPM if name == "A4" else 0
