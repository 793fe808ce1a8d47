"""Runs on MicroPython: a bench whose records lie in the real littlefs, on NOR flash in RAM."""

import vfs

from support.bench import Bench
from wjio.hardware.folder import Folder

MOUNT = "/wjio-test-flash"
BLOCK_BYTES, BLOCKS = 4096, 12
_COUNT, _SIZE, _ERASE = 4, 5, 6
_ERASED = b"\xff" * BLOCK_BYTES


class NorFlash:
    """While `cuts` is a list, it gets each image that a power cut could leave."""

    def __init__(self):
        self.image = bytearray(_ERASED * BLOCKS)
        self.cuts = None
        self.is_worn_out = False

    def readblocks(self, block, buffer, offset=0):
        at = block * BLOCK_BYTES + offset
        buffer[:] = memoryview(self.image)[at : at + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        return self._change(block * BLOCK_BYTES + offset, bytes(data))

    def ioctl(self, request, block):
        if request == _ERASE:
            return self._change(block * BLOCK_BYTES, _ERASED)
        return {_COUNT: BLOCKS, _SIZE: BLOCK_BYTES}.get(request, 0)

    def _change(self, at, data):
        if self.is_worn_out:
            return -5
        if self.cuts is not None:
            half = len(data) // 2
            weak = bytes(byte | 0x55 for byte in data)  # only some bits of each byte took
            for torn in (b"", data[:9], data[:half], weak):
                self.cuts.append(self.image[:at] + torn + self.image[at + len(torn) :])
        self.image[at : at + len(data)] = data
        return 0


class LittlefsBench(Bench):
    def __init__(self, config, circuit, page_bytes):
        super().__init__(config, circuit)
        self.nor = NorFlash()
        self.module.files = Folder(MOUNT + "/state")
        self._page_bytes = page_bytes
        vfs.VfsLfs2.mkfs(self.nor, progsize=page_bytes)

    def power_cycle(self):
        if MOUNT in [path for _, path in vfs.mount()]:
            vfs.umount(MOUNT)
        vfs.mount(vfs.VfsLfs2(self.nor, progsize=self._page_bytes), MOUNT)
        super().power_cycle()

    def fill_up(self):
        for size in (BLOCK_BYTES, 200, 1):
            try:
                for number in range(10_000):
                    with open(f"{MOUNT}/state/{size}.{number}", "wb") as file:  # noqa: PTH123
                        file.write(bytes(size))
            except OSError:
                pass

    def replies_after_each_cut(self, request, probes):
        """Send `request`. For each moment of its saving, start from there and send `probes`."""
        self.nor.cuts = []
        self.ask(request)
        self.run_ms(20)  # A restart writes too.
        cuts, self.nor.cuts, finished = self.nor.cuts, None, self.nor.image
        replies = []
        for self.nor.image in cuts:
            self.power_cycle()
            replies.append(tuple(self.ask(probe) for probe in probes))
        self.nor.image = finished
        self.power_cycle()
        return replies
