"""A small Modbus master to be tested: it keeps a tank filled through a WJ30-A4.

A level transmitter is on ai0, with 4 mA for an empty tank and 20 mA for a full one. do0 runs the
pump. This file knows nothing of wjio, and works the same on a real module.
"""

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException

LEVEL_REGISTER = 0  # 40001
PUMP_COIL = 40  # 00041
FULL_SCALE_COUNTS = 0x7FFF
FULL_SCALE_MA = 20
BROKEN_WIRE_MA = 3.6
START_BELOW_PERCENT = 20
STOP_ABOVE_PERCENT = 80


class PumpMaster:
    def __init__(self, port: str, address: int = 1, timeout_s: float = 2) -> None:
        self.level_percent: float | None = None  # None while it is not known
        self._client = ModbusSerialClient(port, baudrate=9600, timeout=timeout_s, retries=0)
        self._address = address
        self._is_filling = False

    def scan(self) -> None:
        """Read the level and switch the pump. Call this again and again."""
        self.level_percent = level = self._read_level_percent()
        if level is None or level > STOP_ABOVE_PERCENT:
            self._is_filling = False
        elif level < START_BELOW_PERCENT:
            self._is_filling = True
        # Written in every scan, because a module that restarts forgets its outputs.
        try:
            self._client.write_coil(PUMP_COIL, self._is_filling, device_id=self._address)
        except ModbusException:
            self.level_percent = None

    def close(self) -> None:
        self._client.close()

    def _read_level_percent(self) -> float | None:
        try:
            reply = self._client.read_holding_registers(LEVEL_REGISTER, device_id=self._address)
        except ModbusException:
            return None
        if reply.isError():
            return None
        milliamps = reply.registers[0] / FULL_SCALE_COUNTS * FULL_SCALE_MA
        return None if milliamps < BROKEN_WIRE_MA else (milliamps - 4) / 16 * 100
