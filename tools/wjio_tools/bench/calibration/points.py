"""What the calibration of inputs and of outputs have in common."""

import math
from dataclasses import dataclass

import typer

from wjio_tools.bench.printing import print_columns
from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError

_LARGEST_ERROR = 0.1  # of full scale. Our firmware refuses more, and an original may not.


@dataclass(frozen=True)
class Outcome:
    channel: str
    point: str
    nominal: float
    before: float
    after: float
    limit: float = math.inf  # of the error afterwards

    @property
    def is_good(self) -> bool:
        return round(abs(self.after - self.nominal), 9) <= self.limit


class CalibrationError(UserError):
    """A point was stored, and the channel is wrong afterwards."""

    def __init__(self, outcome: Outcome, scale: Scale) -> None:
        is_input = outcome.channel.startswith("ai")
        advice = "hold the signal until the step is done" if is_input else "check the meter"
        super().__init__(
            f"{outcome.channel} is at {scale.text(outcome.after)} after its {outcome.point} was "
            f"set at {scale.text(outcome.nominal)}, so its calibration may now be wrong; "
            f"calibrate it again, and {advice}"
        )
        self.outcome = outcome


def nominal_points(scale: Scale) -> dict[str, float]:
    return {"zero": scale.zero, "span": scale.full}


def ask(question: str) -> str:
    answer: str = typer.prompt(question, default="", show_default=False)
    return answer


def check_near(channel: str, value: float, nominal: float, scale: Scale) -> None:
    if abs(value - nominal) > _LARGEST_ERROR * scale.full:
        raise UserError(
            f"{channel} is at {scale.text(value)}, too far from {scale.text(nominal)}, so that "
            "point was not taken; check the wiring and the range"
        )


def print_outcomes(outcomes: list[Outcome], scale: Scale) -> None:
    def error(value: float, nominal: float) -> str:
        share = (value - nominal) / scale.full
        return f"{value - nominal:+z.{scale.decimals}f} {scale.unit} ({share:+z.2%})"

    rows = [
        (
            each.channel,
            f"{each.point} at {scale.text(each.nominal)}",
            error(each.before, each.nominal),
            error(each.after, each.nominal),
            "good" if each.is_good else "FAILED",
        )
        for each in outcomes
    ]
    print_columns([("", "", "error before", "error after", "verdict"), *rows])
