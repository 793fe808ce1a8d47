"""The loop of a network model."""

import asyncio
import gc
import socket

import network

from wjio.compat import const
from wjio.hardware.watchdog import LONGEST_TIMEOUT_MS
from wjio.net.api import Api
from wjio.net.data_port import DataPort
from wjio.net.init_switch import InitSwitch
from wjio.net.link import Link
from wjio.net.logins import Logins
from wjio.net.pacer import Pacer
from wjio.net.pool import BROWSER_BYTES, Pool, open_port
from wjio.net.tasks import Tasks
from wjio.net.web import Web

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App
    from wjio.interfaces import Config

_BEAT_MS = const(50)
_WEB_PATIENCE_MS = const(300)
_PARTING_MS = const(100)  # for the last replies to leave before a restart


class NetService:
    """The ports are open once it is made."""

    def __init__(self, app: "App", config: "Config") -> None:
        self._app = app
        module = app.module
        self._tasks = tasks = Tasks()
        self.pacer = pacer = Pacer(app, config["timer_id"])
        self._init_switch = InitSwitch(app, pacer)
        self._init_switch.rescue()
        self._link = Link(network, app.machine, config, module.settings.values)
        self._logins = Logins(module.settings)
        api = Api(module, pacer, self._link, config["can_set_mac"])
        self._web = Web(api, self._logins, config)
        self._web_pool = Pool(
            tasks, app.clock, config["web_clients"], _WEB_PATIENCE_MS, BROWSER_BYTES
        )
        self._web_socket = open_port(config["http_port"], socket.SOCK_STREAM)
        self._data = DataPort(app, pacer, tasks, config)
        self._pools = (self._web_pool, self._data.pool)
        app.watchdog.arm(LONGEST_TIMEOUT_MS)  # until the supervisor arms it for the loop
        self._link.watch(0)

    def port_error(self) -> "OSError | None":
        """Return why the data port is not open. It is tried again, and the page works meanwhile."""
        return self._data.error

    def run(self) -> None:
        has_ended = False  # Up to 1.25, the main task's own `done` stays False.

        async def serve() -> None:
            nonlocal has_ended
            try:
                await self.serve()
            finally:
                has_ended = True

        serving = asyncio.create_task(serve())
        while not has_ended:
            try:
                asyncio.get_event_loop().run_until_complete(serving)
            except (OSError, MemoryError):
                if has_ended:
                    raise
                gc.collect()  # An ESP32 cannot poll its sockets while ESP-IDF has no memory.

    async def serve(self) -> None:
        """Serve until a restart is wanted."""
        clock = self._app.clock
        self._tasks.start(self._web_pool.accept, self._web_socket, self._web.serve)
        self._tasks.start(self._data.serve)
        beat_ms = clock.ticks_ms()
        while not self._app.module.restart_wanted:
            previous_ms, beat_ms = beat_ms, clock.ticks_ms()
            self.beat(clock.ticks_diff(beat_ms, previous_ms))
            await asyncio.sleep_ms(_BEAT_MS)
        self.close()
        await asyncio.sleep_ms(_PARTING_MS)

    def close(self) -> None:
        self.pacer.stop()
        self._tasks.cancel()
        for pool in self._pools:
            while pool.members:
                pool.members[0].close()
        for sock in (self._web_socket, self._data.socket):
            if sock:
                sock.close()

    def beat(self, elapsed_ms: int) -> None:
        """Do what the loop does about twenty times a second."""
        self._tasks.look_after()
        self.pacer.beat()
        self._init_switch.watch()
        self._logins.tick(elapsed_ms)
        is_lost = self._link.watch(elapsed_ms)
        module = self._app.module
        has_program = module.health.program and not module.health.program_stopped
        # No master has come since the start, so only a program can have moved an output.
        if self._link.needs_restart and not has_program:
            module.request_restart()
        for pool in self._pools:
            pool.tick(elapsed_ms)
            if is_lost:  # What we sent them meanwhile would fill the runtime's buffers.
                pool.drop_all()


def open_service(app: "App", config: "Config") -> NetService:
    return NetService(app, config["network"])
