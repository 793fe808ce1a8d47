"""A folder of small files, each replaced atomically."""

import os

from wjio.compat import const

_NO_SUCH_FILE = const(2)
_UNFINISHED = "/unfinished"


class Folder:
    def __init__(self, path: str) -> None:
        self._path = path

    def read(self, name: str) -> "bytes | None":
        try:
            with open(self._path + "/" + name, "rb") as file:
                content: bytes = file.read()
                return content
        except OSError as error:
            if error.errno != _NO_SUCH_FILE:
                raise
            return None

    def replace(self, name: str, content: bytes) -> None:
        """Leave the old content or the new, whenever power fails: littlefs renames atomically."""
        try:
            os.stat(self._path)
        except OSError:
            os.mkdir(self._path)
        with open(self._path + _UNFINISHED, "wb") as file:
            file.write(content)
        self._rename(self._path + _UNFINISHED, self._path + "/" + name)

    def remove(self, name: str) -> None:
        os.remove(self._path + "/" + name)

    def _rename(self, old_path: str, new_path: str) -> None:
        os.rename(old_path, new_path)
