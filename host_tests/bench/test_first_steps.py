"""What someone who follows the docs runs into first."""

import pytest

from support.programs import OVERCURRENT, save
from wjio_tools import UserError, connect, simulate


def test_a_wj80_can_be_reached_straight_after_its_restart():
    with simulate("WJ80-A4", inputs={"ai0": 9}, settings={"remote_host": "127.0.0.1"}) as sim:
        # A longer timeout allows for a busy computer.
        place = {"host": sim.host, "http_port": sim.http_port, "password": "123456", "timeout": 2}
        with connect(**place) as module:
            module.configure(work_mode="modbus_tcp", restart=True)
        with connect(**place) as module:
            assert module.read("ai0") == pytest.approx(9, abs=0.001)
            assert module.status().last_start == "requested"


def test_a_channel_that_is_not_there_gets_the_list_of_those_that_are():
    with simulate("WJ20-A4") as sim, connect(port=sim.port) as module:
        with pytest.raises(UserError, match=r"use one of ai0, ai1$"):
            module.read("ai2")
        with pytest.raises(UserError, match="did you mean uptime_s"):
            module.read("uptime")


def test_the_register_list_has_a_programs_registers(tmp_path):
    program = save(tmp_path, OVERCURRENT)
    with simulate("WJ30-A4", program=program) as sim, connect(port=sim.port) as module:
        assert module.export("csv").splitlines()[-2:] == [
            'holding,2000,42001,limit_ua,uint16,,RW,,,,program,"A setting, kept in flash"',
            "holding,2001,42002,trips,uint16,,RW,,,,program,A register",
        ]
