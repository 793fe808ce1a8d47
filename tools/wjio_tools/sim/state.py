"""`--state`: a folder of flash for each module, used by one simulator at a time."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from wjio_tools.errors import UserError
from wjio_tools.part import Part


@contextmanager
def flash_folders(state: Path | None, parts: Sequence[Part]) -> Iterator[list[str | None]]:
    """Yield each module's folder. It is named after the part, so other parts may come and go."""
    if state is None:
        yield [None] * len(parts)
        return
    seen: Counter[str] = Counter()
    folders = []
    for part in parts:
        seen[part.model.part] += 1
        folders.append(state.absolute() / f"{part.model.part}.{seen[part.model.part]}")
    with ExitStack() as stack:
        try:
            for folder in folders:
                folder.mkdir(parents=True, exist_ok=True)
                TemporaryFile(dir=folder).close()
            lock = stack.enter_context((state / "lock").open("ab"))
        except OSError as error:
            raise UserError(
                f"cannot keep state in {state}: {error.strerror}; name a folder that you may write"
            ) from error
        try:
            _lock(lock.fileno())
        except OSError as error:
            raise UserError(
                f"another wjio sim uses {state}; stop it, or name another --state"
            ) from error
        yield [str(folder) for folder in folders]


def _lock(descriptor: int) -> None:
    """The system lifts this lock however the process ends."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
