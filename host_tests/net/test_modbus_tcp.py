import shutil
import subprocess

import pytest
from pymodbus.client import ModbusTcpClient

from support.wj80 import LOOPBACK, mbap, read_mbap, wait_until


@pytest.fixture
def sim(wj80):
    return wj80("--input=ai0=4", "--input=ai7=20", "--input=di2=1", work_mode="modbus_tcp")


def test_pymodbus_reads_and_writes(sim):
    with ModbusTcpClient(LOOPBACK, port=sim.data_port, timeout=30) as client:
        assert client.read_holding_registers(0, count=8).registers == [0x1999, *[0] * 6, 0x7FFF]
        assert client.read_discrete_inputs(30, count=4).bits[:4] == [False, False, True, False]
        client.write_coils(40, [False, True])
        client.write_register(50, 2000)
        assert client.write_register(50, 4801).exception_code == 3
        assert client.read_device_information().information[1] == b"WJ80-A4"
    assert sim.outputs() == {"do": [0, 1], "ao": [2.0]}


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not on PATH")
def test_mbpoll_reads_and_writes(sim):
    def mbpoll(options, *values):
        command = ["mbpoll", "-1", "-o", "10", "-p", str(sim.data_port), *options.split()]
        return subprocess.check_output([*command, LOOPBACK, *values], text=True).split()

    assert mbpoll("-r 1")[-1] == str(0x1999)
    assert mbpoll("-t 0 -r 33")[-1] == "1"
    mbpoll("-t 0 -r 41", "1")
    mbpoll("-r 51", "1000")
    assert sim.outputs() == {"do": [1, 0], "ao": [1.0]}


def test_every_register_is_where_the_manual_has_it(sim):
    expected = {0: 0x1999, 7: 0x7FFF, 27: 0x7FFF, 32: 1, 60: 2000, 67: 10000, 87: 10000}
    expected |= dict.fromkeys([*range(160, 168), *range(180, 188)], 10000)
    expected |= {203: 2, 210: 0x80, 220: 0xFF}
    master = sim.master()
    words = master.read(0, 125) + master.read(125, 125) + master.read(250, 6)
    assert {address: word for address, word in enumerate(words) if word} == expected
    writable = [*range(40, 44), 50, 51, *range(100, 108), *range(159, 168), *range(179, 188)]
    assert [at for at in range(256) if master.write(at, 0xFFFE) != 2] == [*writable, 203, 220]
    assert [at for at in range(256) if master.write_coils(at, 0) != 2] == [40, 41, 42, 43]
    assert master.pdu("08 0000 1234") == 1  # for serial lines only


def test_any_unit_is_answered_and_echoed_with_its_transaction(sim):
    client = sim.connect()
    for unit in (0, 1, 247, 255):
        client.sendall(mbap("03 00D2 0001", 0xBE00 + unit, unit))
        assert read_mbap(client) == mbap("03 02 0080", 0xBE00 + unit, unit)


def test_power_on_values_and_calibration_outlast_a_power_cycle(sim):
    master = sim.master()
    sim.send("ai1=19")
    assert [master.write(101, 0xFFFF), master.write_coils(43, 1), master.write(51, 3000)] == [
        "ok"
    ] * 3
    assert sim.outputs() == {"do": [0, 0], "ao": [0]}
    sim.send("power-cycle")
    assert sim.outputs() == {"do": [0, 1], "ao": [3.0]}
    assert sim.master().read(1) == [0x7FFF]


def test_a_channel_is_measured_as_soon_as_it_is_opened(sim):
    client = sim.connect()
    pdus = ("06 00DC 0001", "06 00DC 00FF", "03 0007 0001")
    client.sendall(b"".join(map(mbap, pdus)))
    assert [read_mbap(client) for _ in pdus][-1] == mbap("03 02 7FFF")


def test_a_dead_chip_gets_exception_04_until_it_is_back(sim):
    master = sim.master()
    sim.send("adc1=dead")
    assert (master.read(0), master.read(7)) == ([0x1999], 4)
    sim.send("adc1=ok")
    assert wait_until(lambda: master.read(7) == [0x7FFF])


def test_outputs_fall_back_when_the_master_goes_quiet_though_the_page_looks_on(wj80):
    sim = wj80(work_mode="modbus_tcp", safe_timeout_ms=200)
    sim.log_in()
    assert sim.master().write(40, 1, 1) == "ok"
    wait_until(lambda: sim.api("state")[1]["safe_state"])
    assert sim.outputs()["do"] == [0, 0]
