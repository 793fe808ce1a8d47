"""The folder in which the firmware keeps its records."""

import errno
import os

from wjio.hardware.folder import Folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class MemoryFlash:
    """Files that last as long as the process, on a flash that can be made to fail."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self.writes = 0
        self.is_full = False
        self.on_write: Callable[[], None] = lambda: None

    def read(self, name: str) -> "bytes | None":
        return self.files.get(name)

    def replace(self, name: str, content: bytes) -> None:
        if self.is_full:
            raise OSError(28, "no space left")
        self.on_write()
        self.writes += 1
        self.files[name] = bytes(content)

    def remove(self, name: str) -> None:
        if self.files.pop(name, None) is None:
            raise OSError(errno.ENOENT, "no such file")


class HostFlash(Folder):
    """A folder of the host's."""

    def _rename(self, old_path: str, new_path: str) -> None:
        getattr(os, "replace", os.rename)(old_path, new_path)  # Windows renames onto no file
