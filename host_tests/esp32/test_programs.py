"""A user's program on an emulated ESP32."""

import pytest
from pymodbus.client import ModbusTcpClient

from support.master import Master
from support.programs import OVERCURRENT, save
from wjio_checks.qemu import QemuModule
from wjio_checks.qemu.chip import LOOPBACK
from wjio_checks.qemu.module import DATA_PORT, PATIENCE_S
from wjio_checks.qemu.setups import NO_WIFI
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program


@pytest.fixture
def part_with_program(setup, tmp_path):
    return lambda number: with_program(parse_part(number), setup.board, save(tmp_path, OVERCURRENT))


def test_it_runs_beside_a_serial_model(setup, part_with_program):
    part = part_with_program("WJ30-A4")
    with QemuModule(setup) as module:
        module.load(part, module.build(part), {"ai0": 15})
        module.power_on()
        module.await_start()
        master = Master(module.ask)
        module.wait_until(lambda: master.read(2000, 2) == [12_000, 1])
        assert (module.outputs()["do"][0], master.read(1031)) == (1, [1])


def test_it_runs_beside_a_wj80(setup, part_with_program):
    if not setup.has_wifi:
        pytest.skip(NO_WIFI)
    part = part_with_program("WJ80-A4")
    with QemuModule(setup) as module:
        files = module.build(part, ["work_mode=modbus_tcp", "limit_ua=10000"])
        module.load(part, files, is_lean=True)  # whose inputs read 10.241 mA
        module.power_on()
        module.await_start()
        port = module.chip.forwarded[DATA_PORT]
        with ModbusTcpClient(LOOPBACK, port=port, timeout=PATIENCE_S) as master:
            assert master.read_holding_registers(2000, count=2).registers == [10_000, 1]
            assert master.read_coils(40).bits[0]
        assert module.start_count() == 1
