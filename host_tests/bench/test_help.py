"""What a user finds without a module: help, and the lists of models and boards."""

import json
import re
import shlex

import pytest
import typer

from wjio_tools.cli import COMMANDS, make_app


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_parse_and_no_python(wjio, name):
    text = wjio(name, "--help")
    assert not re.search(r"<(bool|list|int|float|str|path)|<=x|x>=|(?m:^  --\S+ VALUE\b)", text)
    examples = text.partition("Examples:\n")[2].partition("\n\n")[0].splitlines()
    assert examples
    command = typer.main.get_command(make_app(name)).commands[name]
    for example in examples:
        words = shlex.split(example, comments=True)
        assert words[:2] == ["wjio", name]
        command.make_context(name, words[2:])


def test_models_and_their_ranges_are_listed(wjio):
    models = {each["model"]: each for each in json.loads(wjio("models", "--json"))}
    assert list(models) == ["WJ20", "WJ30", "WJ31", "WJ80", "WJ128"]
    assert [models["WJ30"][kind] for kind in ("ai", "di", "do", "ao")] == [8, 4, 4, 1]
    assert models["WJ31"]["ranges"].items() >= {"A4": "4 to 20 mA", "U6": "-10 to 10 V"}.items()
    assert re.search(r"^WJ80 +8 +4 +2 +1 +network", wjio("models"), re.MULTILINE)


def test_boards_are_listed_with_the_models_that_they_can_be(wjio):
    boards = {each["board"]: each["models"] for each in json.loads(wjio("boards", "--json"))}
    assert ("WJ30" in boards["pico"], "WJ80" in boards["pico"]) == (True, False)
    assert "WJ80" in boards["w5500_evb_pico"]
    assert re.search(r"^pico +rp2040", wjio("boards"), re.MULTILINE)
