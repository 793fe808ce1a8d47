"""The serial models as arguments for `start`, each set to answer both protocols."""

import pytest

WJ20 = ("WJ20-A4", "protocol=auto")
WJ30 = ("WJ30-A4",)
WJ31 = ("WJ31-A4", "protocol=auto")
WJ128 = ("WJ128-A4",)


def on(*parts):
    """Run a test once for each of `parts`, which it takes as `part`."""
    return pytest.mark.parametrize("part", parts, ids=model_name)


def model_name(part):
    return part[0].partition("-")[0]


def ids(value):
    """Name a test's case after its model, and leave its other arguments to pytest."""
    return model_name(value) if value in (WJ20, WJ30, WJ31, WJ128) else None


on_every_model = on(WJ20, WJ30, WJ31, WJ128)
on_input_models = on(WJ20, WJ30, WJ128)
