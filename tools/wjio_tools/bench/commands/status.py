"""`wjio status`."""

from dataclasses import asdict

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.printing import JsonOption, print_columns, print_json
from wjio_tools.bench.target import Target, with_target


@with_target
def status(target: Target, as_json: JsonOption = False) -> None:
    """Show what a module is, whether all is well, and whether its program runs.

    Examples:
      wjio status --port COM3
      wjio status --json --host 192.168.1.20
    """
    with open_connection(target) as module:
        found = module.status()
    if as_json:
        print_json(asdict(found))
        return
    untold = "in INIT" if found.in_init else "it does not tell"
    rows = {
        "module": found.part,
        "firmware": f"wjio {found.firmware}" if found.firmware else "no sign of wjio",
        "status": untold if found.flags is None else ", ".join(found.flags) or "all is well",
        "program": found.program,
        "last start": found.last_start and f"{found.uptime_s} s ago ({found.last_start})",
    }
    print_columns((name, text) for name, text in rows.items() if text)
