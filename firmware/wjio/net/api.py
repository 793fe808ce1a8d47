"""The module as the page sees it. docs/network.md lists the calls."""

from wjio.net.http import HttpError
from wjio.tables.network import WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.io_module import IoModule
    from wjio.net.link import Link
    from wjio.net.pacer import Pacer

    Json = dict[str, Any]


ApiError = HttpError  # its released name


class Api:
    """What the page's calls work on. Their code is in files of its own, to be loaded on demand."""

    def __init__(self, module: "IoModule", pacer: "Pacer", link: "Link", can_set_mac: bool) -> None:
        self.module = module
        self.pacer = pacer
        self.link = link
        self.can_set_mac = can_set_mac
        self.data_port = WORK_MODES[module.settings["work_mode"]], module.settings["local_port"]

    def state(self, _: "Json") -> "Json":
        from wjio.net.state_call import state

        return state(self.module, self.pacer)
