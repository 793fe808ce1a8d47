"""What clients do to a WJ80, and how long it keeps others waiting. Times are in milliseconds."""

from collections.abc import Callable
from itertools import pairwise

from wjio_checks.lan.computer import Client
from wjio_checks.lan.wj80 import DATA_PORT, HTTP_PORT, Wj80, mbap

READ_NAME, NAME = mbap("03 00D2 0001"), mbap("03 02 0080")
_KEPT_HEADERS = ("Authorization", "Content-Type", "Host", "Origin", "Sec-WebSocket-Key", "Upgrade")


def reply_ms(wj80: Wj80, master: Client) -> float:
    start_ms = wj80.now_ms()
    if (reply := wj80.ask(master, READ_NAME)) != NAME:
        raise RuntimeError(f"the master got {reply!r}")
    return wj80.now_ms() - start_ms


def new_master(wj80: Wj80) -> Client:
    master = wj80.computer.connect(DATA_PORT)
    reply_ms(wj80, master)
    return master


def first_reply_ms(wj80: Wj80) -> float:
    """From connecting to the reply to a request that follows the handshake at once."""
    master = wj80.computer.connect(DATA_PORT)
    taken_ms = reply_ms(wj80, master)
    master.close()
    return taken_ms


def longest_upload_gap_ms(wj80: Wj80, vanishing: int, duration_ms: float) -> float:
    """What a client that stays sees of its uploads, once others have vanished."""
    live, *others = (wj80.connect() for _ in range(1 + vanishing))
    wj80.wait_for(lambda: all(client.received.count(b"\r") > 4 for client in (live, *others)))
    for client in others:
        client.vanish()
    times_ms = [wj80.now_ms()]
    while times_ms[-1] < times_ms[0] + duration_ms:
        live.received.clear()
        wj80.wait_for(lambda: live.received)
        times_ms.append(wj80.now_ms())
    return max(later - earlier for earlier, later in pairwise(times_ms))


def waits_after_masters_vanish_ms(wj80: Wj80, count: int) -> tuple[float, float]:
    """As many newcomers and a browser come at once. Return the last one's wait and the page's."""
    for master in [new_master(wj80) for _ in range(count)]:
        master.vanish()
    start_ms = wj80.now_ms()
    newcomers = [wj80.computer.connect(DATA_PORT) for _ in range(count)]
    for newcomer in newcomers:
        newcomer.send(READ_NAME)
    browser = wj80.start_http("/")
    wj80.wait_for(lambda: all(newcomer.received == NAME for newcomer in newcomers))
    newcomers_ms = wj80.now_ms() - start_ms
    if wj80.response(browser).status != 200:
        raise RuntimeError("the page was refused")
    return newcomers_ms, wj80.now_ms() - start_ms


def longest_reply_ms(wj80: Wj80, master: Client, is_over: Callable[[], bool]) -> float:
    """The master polls with a pause of 5 ms, for as long as something else goes on."""
    longest_ms = 0.0
    while not is_over():
        longest_ms = max(longest_ms, reply_ms(wj80, master))
        wj80.run_for(5)
    return longest_ms


def login_hold_up_ms(wj80: Wj80, master: Client, password: str) -> float:
    """Return the longest that a polling master waits for a reply while somebody logs in."""
    browser = wj80.start_http("/api/login", {"password": password})
    return longest_reply_ms(wj80, master, lambda: browser.has_ended)


def start_worst_load(wj80: Wj80, clients: int) -> list[Client]:
    """Fill every place with the most that a client can make the module hold, for up to 3 s.

    Each WebSocket is inside its longest message, and each browser inside its longest body.
    """
    websockets = [wj80.websocket() for _ in range(clients)]
    for websocket in websockets:
        websocket.send(bytes.fromhex("81FE 0100 00000000") + b"\r" * 255)
    headers = "".join(f"{name}: {'x' * 290}\r\n" for name in _KEPT_HEADERS)
    request = f"POST /api/login HTTP/1.1\r\n{headers}Content-Length: 2048\r\n\r\n" + " " * 2047
    browsers = [wj80.connect(HTTP_PORT) for _ in range(2)]
    wj80.run_for(50)
    for browser in browsers:
        browser.send(request.encode())
    return websockets + browsers
