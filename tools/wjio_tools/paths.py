"""Where the firmware and the board files are, in a checkout and in an installed package."""

from pathlib import Path

import wjio

TOOLS_PACKAGE = Path(__file__).resolve().parent
FIRMWARE_PACKAGE = Path(wjio.__file__).resolve().parent

_WHEEL_DATA = TOOLS_PACKAGE / "data"  # filled by force-include in pyproject.toml
if _WHEEL_DATA.is_dir():
    MAIN_PY = _WHEEL_DATA / "main.py"
    BOARDS = _WHEEL_DATA / "boards"
else:
    MAIN_PY = FIRMWARE_PACKAGE.parent / "main.py"
    BOARDS = TOOLS_PACKAGE.parents[1] / "boards"
