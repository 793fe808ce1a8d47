"""The network interface, behind stand-ins for MicroPython's drivers."""

import pytest

from support.parts import describe
from wjio_tools.part import parse_part

BOARDS = ("w5500_evb_pico", "pico_w", "esp32", "wt32_eth01")
on_every_board = pytest.mark.parametrize("board", BOARDS)


@pytest.fixture
def start_link(interpreter):
    def start(board, unique_id=b"one", **settings):
        config = describe("WJ80-A4", board=board)[0]["network"]
        config |= {"wifi_ssid": "plant", "wifi_password": "secret key"}
        values = {each.name: each.factory for each in parse_part("WJ80-A4").model.settings}
        clock = interpreter.load("wjio_tools.virtual.clock").Clock()
        machine = interpreter.load("wjio_tools.virtual.machine").Machine(clock)
        machine.serial_number = unique_id
        network = interpreter.load("wjio_tools.virtual.network").Network(config["can_set_mac"])
        link = interpreter.load("wjio.net.link").Link(network, machine, config, values | settings)
        link.watch(0)
        return link, network.interface

    return start


@on_every_board
def test_the_address_and_the_name_are_applied(start_link, board):
    _, interface = start_link(
        board, name="Pump 2 (泵)", ip="192.0.2.7", netmask="255.255.0.0", gateway="192.0.2.1"
    )
    assert interface.fixed[:3] == ("192.0.2.7", "255.255.0.0", "192.0.2.1")
    assert (interface.hostname, interface.isconnected()) == ("Pump-2", True)


@on_every_board
def test_dhcp_leaves_the_address_to_the_server(start_link, board):
    assert start_link(board, dhcp=1)[1].fixed is None


@pytest.mark.parametrize("board", ["w5500_evb_pico", "esp32", "wt32_eth01"])
def test_a_mac_address_is_applied(start_link, board):
    assert start_link(board, mac="02-12-34-56-78-9a")[1].mac == bytes.fromhex("02123456789A")


@pytest.mark.parametrize("board", ["w5500_evb_pico", "wt32_eth01"])
def test_the_default_mac_is_local_unicast_and_follows_the_unique_id(start_link, board):
    first, again, other = (start_link(board, each)[1].mac for each in (b"one", b"one", b"two"))
    assert first == again != other
    assert first[0] & 3 == 2


def test_wifi_joins_with_its_credentials_and_does_not_doze(start_link):
    _, interface = start_link("pico_w")
    assert (interface.credentials, interface.power_mode) == (("plant", "secret key"), 0)


@on_every_board
def test_a_lost_link_comes_back_by_itself_with_its_settings(start_link, board):
    link, interface = start_link(board)
    before = (link.watch(1000), link.addresses())
    interface.has_carrier = False
    assert [link.watch(1000) for _ in range(300)] == [True] + [False] * 299
    # It keeps trying, but gives each try time. An ESP32's Ethernet follows the cable by itself.
    assert interface.starts in ((1,) if board == "wt32_eth01" else range(4, 10))
    interface.has_carrier = True
    for _ in range(62):
        link.watch(1000)
    assert link.is_up
    assert (False, link.addresses()) == before


def test_a_w5500_waits_for_days_for_its_cable_without_a_leak(start_link):
    link, interface = start_link("w5500_evb_pico", dhcp=1)
    interface.has_carrier = False
    for _ in range(300):
        link.watch(60_000)
    assert (interface.starts > 256, interface.network.leaked_sockets) == (True, 0)
