"""`wjio crash`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from wjio.crash_report import CRASH_FILE
from wjio_tools.deploy.line_map import LINE_MAP_PATH, LineMap
from wjio_tools.deploy.ports import find_port
from wjio_tools.deploy.repl import open_repl
from wjio_tools.errors import UserError

_MOST_BYTES = 20_000
_FRAME = re.compile(r'( *File ")([^"]+)", line ([0-9]+)(.*)')
_LINKED_NAME = re.compile(r"wjio/.*@[0-9a-f]{8}")
_SHORTENED = re.compile(r", in _[0-9]*$")  # by the linker
_MEMBER = re.compile(r"(^, in |has no attribute ')(\w+)")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def crash(
    port: Annotated[
        str | None,
        typer.Option("--port", metavar="PORT", help="The board's USB port. A lone Pico is found."),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Remove the report afterwards.")] = False,
    folder: Annotated[
        Path | None,
        typer.Option("--from", metavar="DIR", help="Read a copy of the board's files instead."),
    ] = None,
) -> None:
    """Show where the firmware or your program last failed. This restarts the module.

    Examples:
    wjio crash
    wjio crash --port COM5 --clear
    """
    paths = (f"state/{CRASH_FILE}", LINE_MAP_PATH)
    if folder:
        if not (folder / "main.py").is_file():
            raise UserError(f"{folder} has no main.py; name a copy of all the board's files")
        report, line_map = (_read(folder / path) for path in paths)
        _show(report, line_map)
        if report and clear:
            (folder / paths[0]).unlink()
        return
    with open_repl(port or find_port()) as repl:
        report = repl.call("read", paths[0], _MOST_BYTES)
        _show(report, report and repl.call("read", paths[1], _MOST_BYTES))
        if report and clear:
            repl.call("os.remove", paths[0])


def explain(report: str, line_map: LineMap) -> list[str]:
    """Return the report's lines, with each place in a linked file put back into its source."""
    lines, is_foreign = [], False
    for line in _CONTROL.sub("", report).rstrip().split("\n"):
        frame = _FRAME.fullmatch(line)
        if frame and (place := line_map.find(frame[2], int(frame[3]))):
            function = _SHORTENED.sub("", _with_own_name(frame[4], line_map))
            lines.append(f'{frame[1]}firmware/{place[0]}", line {place[1]}{function}')
            if text := line_map.text_at(place):
                lines.append(f"    {text}")
        else:
            lines.append(line if frame or is_foreign else _with_own_name(line, line_map))
            if frame and _LINKED_NAME.fullmatch(frame[2]) and frame[2] not in line_map.places:
                is_foreign = True
    if is_foreign:
        lines.append("note: this report is from an earlier firmware, whose lines are not known")
    return lines


def _with_own_name(text: str, line_map: LineMap) -> str:
    """Put back the name of a method, or of a missing attribute, if the linker has changed it."""
    return _MEMBER.sub(lambda found: found[1] + line_map.own_names.get(found[2], found[2]), text)


def _show(report: bytes | None, line_map: bytes | None) -> None:
    if report:
        print(*explain(report.decode(errors="replace"), LineMap.parse(line_map)), sep="\n")
    else:
        print("the board has no crash report")


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None
