"""`wjio image`, on made-up runtimes that follow the UF2 and ESP-IDF formats."""

import struct

import pytest

from wjio_tools.boards import load_board
from wjio_tools.deploy.tree import make_tree, write_tree
from wjio_tools.littlefs_image import read_littlefs_image
from wjio_tools.part import is_serial, model_names, parse_part

FLASH = 0x1000_0000
RP2040, ABSOLUTE, RP2350_ARM, RP2350_RISC_V = 0xE48BFF56, 0xE48BFF57, 0xE48BFF59, 0xE48BFF5A
PICO, PICO_W, PICO_2 = (0x100A_0000, 352), (0x1012_C000, 212), (0x1010_0000, 768)
PICO_2_W = (FLASH + 1536 * 1024, 640)
APPLICATION = [("nvs", 0x9000, 0x6000), ("factory", 0x1_0000, 0x1F_0000)]
NETWORK_MODELS = [name for name in model_names() if not is_serial(parse_part(f"{name}-A4").model)]

MOUNT_AND_APPEND = """
import os, vfs
class Flash:
    data = bytearray(open("file_system.bin", "rb").read())
    def readblocks(self, block, buffer, offset=0):
        start = block * 4096 + offset
        buffer[:] = self.data[start : start + len(buffer)]
    def writeblocks(self, block, buffer, offset=0):
        start = block * 4096 + offset
        assert self.data[start : start + len(buffer)] == b"\\xff" * len(buffer)
        self.data[start : start + len(buffer)] = buffer
    def ioctl(self, request, block):
        if request == 6:
            self.data[block * 4096 : block * 4096 + 4096] = b"\\xff" * 4096
        return {4: len(self.data) // 4096, 5: 4096}.get(request, 0)
vfs.mount(Flash(), "/board")
with open("/board/main.py", "ab") as file:
    file.write(b"# more")
"""


def uf2_block(address, data, number, count, family):
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, address, 256, number, count, family)
    return header + data.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


E10_BLOCK = uf2_block(0x10FF_FF00, b"\xef" * 256, 0, 2, ABSOLUTE)


def rp2_program(place=PICO, banner=b"MicroPython v1.24.0"):
    """Nineteen pages, so that the last sector is partial."""
    block_device = struct.pack("<H2s3I", 7, b"MP", FLASH, place[0], place[1] * 4096)
    return (b"MicroPython\0" + block_device + banner).ljust(19 * 256, b"x")


def uf2(program, family=RP2040):
    count = len(program) // 256
    return b"".join(
        uf2_block(FLASH + 256 * n, program[256 * n :][:256], n, count, family) for n in range(count)
    )


def esp32_bin(partitions=APPLICATION, chip=0, address=0x1000):
    bootloader = struct.pack("<B11xH", 0xE9, chip).ljust(0x8000 - address, b"\xff")
    table = b"".join(
        struct.pack("<2sBBLL16sL", b"\xaa\x50", 1, 0, start, size, label.encode(), 0)
        for label, start, size in partitions
    )
    checksum_row = b"\xeb\xeb" + b"\xff" * 14 + bytes(range(16))
    return bootloader + (table + checksum_row).ljust(0x8000, b"\xff") + b"MicroPython v1.26.1"


def burn(blocks, family):
    """Do as the RP2040's boot ROM, on a used flash: it erases once for each 16 block numbers."""
    flash = bytearray(4 * 2**20)
    for number, fields in enumerate(struct.iter_unpack("<8I256s220xI", blocks)):
        _, _, _, address, _, _, _, _, page, _ = fields
        assert blocks[512 * number : 512 * number + 512] == uf2_block(
            address, page, number, len(blocks) // 512, family
        )
        start = address - FLASH
        if number % 16 == 0:
            flash[start & -4096 : (start & -4096) + 4096] = b"\xff" * 4096
        assert flash[start : start + 256] == b"\xff" * 256
        flash[start : start + 256] = page
    return bytes(flash)


def tree_for(board):
    return make_tree(parse_part("WJ31-A4"), load_board(board))


@pytest.fixture
def command(tmp_path):
    def arguments(board, base, part="WJ31-A4", out="out"):
        (tmp_path / "base").write_bytes(base)
        return "image", part, "--board", board, "--base", tmp_path / "base", "--out", tmp_path / out

    return arguments


@pytest.mark.parametrize(
    ("board", "place", "family", "preamble"),
    [
        ("pico", PICO, RP2040, b""),
        ("pico2", PICO_2, RP2350_ARM, E10_BLOCK),
        ("pico2_w", PICO_2_W, RP2350_ARM, E10_BLOCK),
    ],
    ids=["pico", "pico2", "pico2_w"],
)
def test_a_uf2_replaces_all_of_the_file_system(
    board, place, family, preamble, command, wjio, tmp_path
):
    program = rp2_program(place)
    assert "erases settings" in wjio(*command(board, preamble + uf2(program, family)))
    made = (tmp_path / "out").read_bytes()
    assert made.startswith(preamble)
    flash = burn(made[len(preamble) :], family)
    assert flash.startswith(program)
    file_system = flash[place[0] - FLASH :][: place[1] * 4096]
    assert read_littlefs_image(file_system) == tree_for(board)
    assert bytes(4096) not in file_system


@pytest.mark.parametrize(
    ("partitions", "start", "end"),
    [
        (APPLICATION, 0x20_0000, 0x40_0000),
        ([("ota_0", 0x1_0000, 0x18_0000), ("ota_1", 0x19_0000, 0x18_0000)], 0x31_0000, 0x40_0000),
        ([("factory", 0x1_0000, 0x16_0000), ("vfs", 0x17_0000, 0x9_0000)], 0x17_0000, 0x20_0000),
    ],
)
def test_a_bin_follows_its_partition_table(partitions, start, end, command, wjio, tmp_path):
    base = esp32_bin(partitions)
    assert "0x1000" in wjio(*command("esp32", base))
    flash = bytes(0x1000) + (tmp_path / "out").read_bytes()
    assert flash[0x1000:start] == base.ljust(start - 0x1000, b"\xff")
    assert len(flash) == end
    assert read_littlefs_image(flash[start:]) == tree_for("esp32")


@pytest.mark.parametrize(
    ("board", "name", "chip", "mebibytes"),
    [("esp32_s3", "esp32s3", 9, 8), ("esp32_c3", "esp32c3", 5, 4)],
)
def test_a_newer_esp32_starts_at_address_zero(
    board, name, chip, mebibytes, command, wjio, tmp_path
):
    base = esp32_bin(chip=chip, address=0)
    assert f"--chip {name} write-flash 0x0 " in wjio(*command(board, base))
    flash = (tmp_path / "out").read_bytes()
    assert flash.startswith(base)
    assert len(flash) == mebibytes * 2**20
    assert read_littlefs_image(flash[0x20_0000:]) == tree_for(board)


def test_micropython_mounts_the_bins_files_as_the_esp32_does(command, wjio, micropython, tmp_path):
    wjio(*command("esp32", esp32_bin()))
    write_tree({"file_system.bin": (tmp_path / "out").read_bytes()[0x1F_F000:]}, tmp_path)
    micropython.load("os").chdir(str(tmp_path))
    micropython.evaluate(f"exec({MOUNT_AND_APPEND!r})")
    tree = tree_for("esp32")
    tree["main.py"] += b"# more"
    assert {
        path: micropython.evaluate(f"open('/board/{path}', 'rb').read()") for path in tree
    } == tree


BAD_BASES = [
    ("pico", b"", "not a whole UF2"),
    ("pico", b"x" * 512, "not a UF2"),
    ("pico", uf2(rp2_program())[:-512], "not a whole UF2"),
    ("pico", uf2(rp2_program())[:-1], "not a whole UF2"),
    ("pico", uf2(bytes(256)), "not a MicroPython runtime"),
    ("pico", uf2(rp2_program(banner=b"MicroPython v1.9.4")), "has MicroPython 1.9"),
    ("pico", uf2(rp2_program(PICO_W)), "212 blocks at 0x1012c000"),
    ("pico", E10_BLOCK + uf2(rp2_program(PICO_2), RP2350_ARM), "download/RPI_PICO/"),
    ("pico2", E10_BLOCK + uf2(rp2_program(PICO_2), RP2350_RISC_V), "Arm cores of an RP2350"),
    ("pico2", E10_BLOCK, "not a whole UF2"),
    ("esp32", uf2(rp2_program()), "download/ESP32_GENERIC/"),
    ("esp32", esp32_bin(chip=9), "not a .bin for the original ESP32"),
    ("esp32_c3", esp32_bin(chip=9, address=0), "not a .bin for an ESP32C3"),
    ("esp32", esp32_bin([]), "no partition table"),
    ("esp32", esp32_bin([*APPLICATION, ("ffat", 0x20_0000, 0x20_0000)]), "FAT"),
    ("esp32", esp32_bin([("factory", 0x1_0000, 0x3F_0000)]), "no room"),
    ("esp32", esp32_bin([*APPLICATION, ("vfs", 0x20_0000, 0x4000)]), "does not fit"),
]


@pytest.mark.parametrize(("board", "base", "message"), BAD_BASES, ids=[row[2] for row in BAD_BASES])
def test_a_wrong_base_gets_one_line(board, base, message, command, refusal, tmp_path):
    assert message in refusal(*command(board, base))
    assert not (tmp_path / "out").exists()


def test_a_network_model_needs_its_driver_in_the_runtime(command, refusal):
    if not NETWORK_MODELS:
        pytest.skip("no model has a network")
    arguments = command("w5500_evb_pico", uf2(rp2_program()), f"{NETWORK_MODELS[0]}-A4")
    assert "has no network.WIZNET5K" in refusal(*arguments)


@pytest.mark.parametrize("board", ["pico", "esp32"])
def test_an_image_is_no_base(board, command, wjio, refusal, tmp_path):
    wjio(*command(board, uf2(rp2_program()) if board == "pico" else esp32_bin()))
    assert "already holds a file system" in refusal(
        *command(board, (tmp_path / "out").read_bytes())
    )


@pytest.mark.parametrize("out", ["base", "link", "my_board.toml"])
def test_its_inputs_are_never_overwritten(out, command, refusal, board_file, files_in, tmp_path):
    arguments = command(board_file(""), uf2(rp2_program()), out=out)
    (tmp_path / "link").symlink_to("base")
    before = files_in(tmp_path)
    assert "name another --out" in refusal(*arguments)
    assert files_in(tmp_path) == before
