"""The exact output of `wjio build` for WJ80, on ESP-IDF's Wi-Fi driver and lwIP."""

import gzip
import re
from contextlib import ExitStack, nullcontext

import pytest
from pymodbus.client import ModbusTcpClient

from support.parts import linked_for_esp32
from wjio_checks.qemu.chip import LOOPBACK
from wjio_checks.qemu.clients import CLIENTS, DROPPED, Page
from wjio_checks.qemu.load import (
    LOAD_SETTINGS,
    WorstLoad,
    client_limits,
    serve_a_crowd,
    serve_all_at_once,
)
from wjio_checks.qemu.module import DATA_PORT, PATIENCE_S

REMOTE_PORT = 5000
# The lean chips give 0x4001 of 0x8000: 1.02406 V, which is 10.241 mA through 100 Ω.
READING = b">+10.241\r"


class Peer:
    """A socket on the board's own loopback, since nothing that it starts may leave QEMU."""

    def __init__(self, module, kind):
        self._module = module
        module.run(f"import socket; peer = socket.socket(socket.AF_INET, socket.{kind})")
        module.run(f"peer.setblocking(False); peer.bind(({LOOPBACK!r}, {REMOTE_PORT}))")

    def eventually(self, expression):
        """Return its value, once it no longer raises for lack of data."""
        module, results = self._module, []
        module.run(f"def attempt():\n try: return [{expression}]\n except OSError: return []")
        module.wait_until(lambda: results.extend(module.rig("attempt()")) or results)
        return results[0]


def assert_the_page_works(module):
    page = Page(module)
    status, content = page.fetch("/")
    assert (status, gzip.decompress(content)[:15].lower()) == (200, b"<!doctype html>")
    page.log_in()
    assert page.call("info")["ip"] == "10.0.2.15"  # the first that QEMU's DHCP server gives
    page.call("outputs", {"do1": 1})
    assert module.rig(f"rig.levels[{module.setup.board.do.pins[1]}]") == 1
    assert page.call("state")["ai_text"] == ["+10.241"] * 8


@pytest.mark.parametrize("mode", CLIENTS)
def test_all_clients_and_the_page_stay_within_the_memory_budget(start, setup, mode):
    module = start("WJ80-A4", f"work_mode={mode}", *LOAD_SETTINGS)
    clients = 3 if setup.board.chip == "esp32" and mode != "modbus_tcp" else 6
    assert client_limits(module, mode) == (clients, 1)
    load = WorstLoad(module, mode)
    heaps = load.measure(visits=1)
    print(setup, mode, heaps, dict(load.served))
    assert load.served["connections"] == clients  # so none was evicted
    assert load.served["polls"] >= 2 * clients
    assert heaps.is_within_budget()

    serve_a_crowd(module, mode)
    serve_all_at_once(module, mode)
    assert_the_page_works(module)
    assert module.start_count() == 1


def test_no_name_that_gives_way_means_something_to_this_runtime(setup):
    known = set(re.findall(r"(?<=\0)\w+(?=\0)", setup.runtime.read_text("latin-1")))
    for has_program in (False, True):
        assert set(linked_for_esp32(has_program).own_names.values()) & known == set()


def test_readings_stay_fresh_and_a_seventh_master_takes_the_idlest_place(start):
    module = start("WJ80-A4", "work_mode=modbus_tcp")
    with ExitStack() as stack:
        polls = []
        for _ in range(7):
            polls.append(stack.enter_context(CLIENTS["modbus_tcp"](module)))
            polls[-1]()
        with pytest.raises(DROPPED):
            polls[0]()
        for poll in polls[1:]:
            poll()

    port = module.chip.forwarded[DATA_PORT]
    with ModbusTcpClient(LOOPBACK, port=port, timeout=PATIENCE_S) as master:
        module.run("rig.chips.code = 6401")  # 0.4 V: 4 mA, which the manual gives as 0x1999
        module.wait_until(lambda: master.read_holding_registers(0).registers[0] <= 0x199A)
        assert master.read_holding_registers(0).registers == [pytest.approx(0x1999, abs=1)]
        assert master.read_holding_registers(1005).registers == [0]  # status
        assert not master.write_register(1101, 500).isError()  # safe_timeout_ms
        assert not master.write_coil(40, True).isError()
    do0 = f"rig.levels[{module.setup.board.do.pins[0]}]"
    module.wait_until(lambda: module.rig(do0) == 0)

    # Fill the heap until it has taken all that ESP-IDF had, and let go.
    module.run("hog = []\ntry:\n while 1: hog.append(bytes(700))\nexcept MemoryError: hog = None")
    module.sleep_ms(2000)
    assert Page(module).fetch("/")[0] == 200
    assert module.start_count() == 1


def test_as_a_tcp_client_it_is_refused_dials_again_and_comes_back_after_a_close(start):
    module = start("WJ80-A4", "work_mode=tcp_client", f"remote_port={REMOTE_PORT}", "upload=0")
    peer = Peer(module, "SOCK_STREAM")
    module.run("peer.listen(1); links = []")
    for _ in range(2):
        peer.eventually("links.append(peer.accept()[0])")
        module.run(r"links[0].setblocking(False); links[0].send(b'#000\r')")
        assert peer.eventually("links[0].recv(64)") == READING
        module.run("links.pop().close()")
    assert_the_page_works(module)


def test_datagrams_are_answered_also_after_an_empty_one(start):
    module = start("WJ80-A4", "work_mode=udp", f"remote_port={REMOTE_PORT}", "upload=0")
    peer = Peer(module, "SOCK_DGRAM")
    for datagram in (b"#000", b"", b"#000"):
        # MicroPython sends an empty one, and then takes the count of 0 for a timeout.
        with nullcontext() if datagram else pytest.raises(RuntimeError, match="116"):
            module.run(f"peer.sendto({datagram!r}, ({LOOPBACK!r}, {DATA_PORT}))")
        if datagram:
            assert peer.eventually("peer.recv(64)") == READING
    assert_the_page_works(module)
