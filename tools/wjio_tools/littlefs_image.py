"""Turn a directory into the littlefs image that MicroPython mounts as its root, and back."""

from pathlib import Path

from littlefs import LittleFS, LittleFSError, UserContext

BLOCK_BYTES = 4096

# Pinned, because a runtime that cannot mount an image silently formats it.
# MicroPython has read littlefs 2.1 since before v1.24.
_DISK_VERSION = 0x0002_0001
_NAME_MAX_BYTES = 255
_RP2_PAGE_BYTES = 256


def make_littlefs_image(tree: Path, block_count: int, page_bytes: int = _RP2_PAGE_BYTES) -> bytes:
    """Return `block_count` blocks that hold all under `tree`. Unused bytes are 0xFF.

    `page_bytes` is the `progsize` with which the runtime mounts it.
    """
    if not tree.is_dir():
        raise ValueError(f"{tree} is not a directory")
    flash = bytearray(b"\xff" * (block_count * BLOCK_BYTES))
    file_system = _open(flash, page_bytes)
    try:
        file_system.format()
        file_system.mount()
        for path in sorted(tree.rglob("*")):  # Sorted: parents first, and a repeatable image.
            name = path.relative_to(tree).as_posix()
            if path.is_dir():
                file_system.mkdir(name)
            else:
                with file_system.open(name, "wb") as file:
                    file.write(path.read_bytes())
        file_system.unmount()
    except LittleFSError as error:
        if error.code != LittleFSError.Error.LFS_ERR_NOSPC:
            raise
        raise ValueError(f"{tree} does not fit into {len(flash) // 1024} KB of flash") from error
    return bytes(flash)


def read_littlefs_image(image: bytes) -> dict[str, bytes]:
    """Return each file's content by its path, which has no leading slash."""
    file_system = _open(bytearray(image), _RP2_PAGE_BYTES)
    file_system.mount()
    files = {}
    for folder, _, names in file_system.walk("/"):
        for name in names:
            path = f"{folder}/{name}".lstrip("/")
            with file_system.open(path, "rb") as file:
                files[path] = file.read()
    return files


def _open(flash: bytearray, page_bytes: int) -> LittleFS:
    return LittleFS(
        context=UserContext(buffer=flash),
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=len(flash) // BLOCK_BYTES,
        prog_size=page_bytes,
        read_size=page_bytes,
        cache_size=4 * page_bytes,  # As in MicroPython; it decides which files are stored inline.
        name_max=_NAME_MAX_BYTES,
        disk_version=_DISK_VERSION,
    )
