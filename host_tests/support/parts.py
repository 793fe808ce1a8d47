"""From a part number to what a virtual board is made of."""

from wjio_tools.boards import circuit, firmware_config, load_board
from wjio_tools.deploy.model_linking import link_model
from wjio_tools.part import parse_part
from wjio_tools.setting_text import parse_settings


def describe(part_number, settings=(), board="pico"):
    """Return (firmware config, circuit)."""
    part, wiring = parse_part(part_number), load_board(str(board))
    first_boot = parse_settings(part.model, list(settings))
    return firmware_config(part, wiring, first_boot), circuit(part, wiring)


def linked_for_esp32(has_program=False):
    """Return WJ80's firmware as it is linked for an ESP32."""
    config, _ = describe("WJ80-A4", board="wt32_eth01")
    return link_model(parse_part("WJ80-A4").model, has_program, config)
