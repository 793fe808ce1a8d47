"""Rows that join a model's table at start-up."""

import pytest

from wjio import models
from wjio.module.settings import Setting
from wjio.protocol.address_space import AddressSpace
from wjio.protocol.fields import Stored, constant

ILLEGAL_ADDRESS = 2


def read(model, address, count=1):
    reply = bytearray(253)
    code = AddressSpace(None, model.registers).read_registers(address, address + count, reply)
    return code or [int.from_bytes(reply[2 * n + 2 : 2 * n + 4]) for n in range(count)]


@pytest.mark.parametrize(("first", "last"), [(2000, 2099), (2200, 4199)])
def test_a_block_exists_once_it_has_a_row_and_its_gaps_read_0(first, last):
    model = models.load("WJ31", "A4")
    assert read(model, first) == read(model, last) == ILLEGAL_ADDRESS
    model.add_registers([constant(first + 1, "mine", 7, 8)])
    assert (read(model, first, 4), read(model, last)) == ([0, 7, 8, 0], [0])
    assert read(model, first - 1, 2) == read(model, last, 2) == ILLEGAL_ADDRESS
    assert read(model, 5000) == ILLEGAL_ADDRESS


def test_a_row_brings_its_settings():
    model, limit = models.load("WJ30", "A4"), Setting("limit", 5, 0, 9)
    assert model.add_registers([Stored(2000, [limit])]) == (limit,)
    assert limit in model.settings


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (constant(2099, "mine", 1, 2), "mine cannot be at address 2099"),
        (constant(300, "mine", 1), "mine cannot be at address 300"),
        (constant(1002, "mine", 1), "mine needs an address that firmware_version has"),
        (constant(2000, "mine", 1), "mine needs an address that first has"),
        (Stored(2001, [Setting("rate", 0, 0, 1)]), "already a setting named rate"),
    ],
)
def test_a_row_that_does_not_fit_keeps_all_out(row, cause):
    model = models.load("WJ30", "A4")
    with pytest.raises(ValueError, match=cause):
        model.add_registers([constant(2000, "first", 1), row])
    assert read(model, 2000) == ILLEGAL_ADDRESS
