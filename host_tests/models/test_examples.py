import pytest

from support import examples


@pytest.mark.parametrize("example", examples.ALL, ids=str)
def test_the_manuals_example_passes_byte_for_byte(start, example):
    bench, _ = start(example.part, *example.settings, **example.inputs)
    for request, reply in example.exchanges():
        assert bench.ask(request) == reply
    if example.outputs:
        assert bench.outputs()["do"] == example.outputs["do"]
        assert bench.outputs()["ao"] == pytest.approx(example.outputs["ao"], abs=0.003)
