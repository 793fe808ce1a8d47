"""What must be known of a program after a restart."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Files
    from wjio.program.rows import Declaration

NOTES_FILE = "program"
"""`wjio flash` removes it."""


class Notes:
    """That the program was started, whether it is left off, and its registers.

    A setting may be what makes a program hang, so settings must stay in reach without it. The file
    is written only when something in it changes. If it cannot be, the module goes on without.
    """

    def __init__(self, files: "Files", stamp: int) -> None:
        self._files = files
        self._stamp = stamp  # tells one program from another
        self._stored = b""
        self.was_started = self.is_off = False
        self.declarations: list[Declaration] = []
        try:
            self._stored = files.read(NOTES_FILE) or b""
            stored_stamp, is_off, declarations = json.loads(self._stored)
        except (OSError, ValueError, TypeError):
            return
        if stored_stamp == stamp:
            self.was_started, self.is_off = True, is_off
            self.declarations = [tuple(each) for each in declarations]

    def save(self) -> None:
        content = json.dumps([self._stamp, self.is_off, self.declarations]).encode()
        if content != self._stored:
            try:
                self._files.replace(NOTES_FILE, content)
            except OSError:
                return
            self._stored = content
