"""The two heaps of an ESP32: MicroPython's, and ESP-IDF's, from which the first one grows."""

import re
from typing import NamedTuple

from wjio_checks.qemu.module import QemuModule

LEAST_FREE_PYTHON_BYTES = 20 * 1024
LEAST_FREE_IDF_BYTES = 15 * 1024


class Heaps(NamedTuple):
    """As they would be without the rig."""

    python_total_bytes: int
    python_used_bytes: int  # after a collection
    idf_free_bytes: int

    @property
    def python_free_bytes(self) -> int:
        return self.python_total_bytes - self.python_used_bytes

    def is_within_budget(self) -> bool:
        return (
            self.python_free_bytes >= LEAST_FREE_PYTHON_BYTES
            and self.idf_free_bytes >= LEAST_FREE_IDF_BYTES
        )


def heaps_now(module: QemuModule) -> Heaps:
    return _heaps(module, "rig.used_bytes()", idf_column=1)


def watch_heaps(module: QemuModule) -> None:
    module.run("rig.most_used_bytes = 1")


def heaps_at_worst(module: QemuModule) -> Heaps:
    """Since `watch_heaps` for Python's, and since the start for ESP-IDF's."""
    return _heaps(module, "rig.most_used_bytes", idf_column=3)


def _heaps(module: QemuModule, used: str, idf_column: int) -> Heaps:
    used_bytes, rig_bytes, added_bytes = module.rig(f"{used}, rig.own_bytes, rig.idf_bytes")
    # `gc.mem_free` will not do: it counts ESP-IDF's largest block as Python's.
    module.rig("__import__('micropython').mem_info()")
    total_bytes = int(re.findall(r"GC: total: (\d+)", module.console_text)[-1])
    regions = module.rig("rig.idf_heap_info(rig.HEAP_DATA)")
    idf_bytes = sum(region[idf_column] for region in regions)
    return Heaps(total_bytes - added_bytes, used_bytes - rig_bytes, idf_bytes)
