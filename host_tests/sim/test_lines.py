"""The pseudo-terminal, the adapter and the TCP port."""

import fcntl
import io
import os
import select
import socket
import struct
import subprocess
import sys
import termios
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
import serial

from support.master import frame
from support.simulator import PATIENCE_S, Simulator, ask
from support.wj80 import wait_until
from wjio_tools.errors import UserError
from wjio_tools.sim.lines import open_line, terminal, terminal_clients

FRAMING = "9600 8N1"
NOBODY = 65534
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it uses calls that only Linux has")


def ask_descriptor(descriptor, text):
    os.write(descriptor, text.encode() + b"\r")
    reply = b""
    while not reply.endswith(b"\r"):
        assert select.select([descriptor], [], [], PATIENCE_S)[0]
        reply += os.read(descriptor, 100)
    return reply[:-1].decode()


def take(line):
    return line.read(select.select(line.sources(), [], [], PATIENCE_S)[0])


def open_plainly(line):
    return io.FileIO(os.open(line.name, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+")


def test_only_modules_with_the_clients_framing_answer():
    with Simulator("WJ30-A4", "WJ128-A4@2", "--setting=2:baud=19200") as sim:
        for wrong in ({"baud": 115200}, {"parity": "O"}, {"stopbits": 2}):
            with sim.open(**wrong) as port:
                port.write(b"$0172000\r")
                assert "set it to 9600 8N1 or 19200 8N1" in sim.read_note()
        assert sim.outputs()["ao"] == [0.0]
        with sim.open(19200) as port:
            port.write(b"$01M\r")
            assert ask(port, "$02M") == "!02WJ128"
        assert sim.command("$01M") == "!01WJ30"


def test_a_client_that_tries_every_baud_rate_causes_few_warnings(wjio_sim, capsys):
    sim = wjio_sim("WJ30-A4")
    with serial.Serial(sim.port) as port:
        for port.baudrate in (1200, 2400, 4800, 19200, 38400, 57600, 115200):
            port.write(b"?")
            time.sleep(0.01)  # for the kernel to hand the byte on
            sim.outputs()
    assert 1 <= capsys.readouterr().err.count("no module hears") <= 4


def test_a_client_that_sets_nothing_is_served():
    with Simulator("WJ30-A4", "--setting=baud=38400", "--setting=parity=odd") as sim:
        for _ in range(20):
            descriptor = os.open(sim.port, os.O_RDWR | os.O_NOCTTY)
            assert ask_descriptor(descriptor, "$01M") == "!01WJ30"
            os.close(descriptor)


@linux_only
@pytest.mark.parametrize(("baud", "is_heard"), [(9600, True), (9615, True), (10400, False)])
def test_a_client_may_set_its_baud_rate_as_a_number(wjio_sim, baud, is_heard, capsys):
    tcgets2, tcsets2, bother = 0x802C542A, 0x402C542B, 0o010000  # Linux's asm-generic
    sim = wjio_sim("WJ30-A4", inputs={"ai0": 4})
    with io.FileIO(os.open(sim.port, os.O_RDWR | os.O_NOCTTY), "r+") as port:
        mode = list(struct.unpack("4I20s2I", fcntl.ioctl(port, tcgets2, bytes(44))))
        mode[2] = mode[2] & ~termios.CBAUD | bother
        fcntl.ioctl(port, tcsets2, struct.pack("4I20s2I", *mode[:5], baud, baud))
        port.write(bytes.fromhex("01 03 00 00 00 01 84 0A"))
        if is_heard:
            assert select.select([port], [], [], PATIENCE_S)[0]
            assert port.read(99) == frame("01 03 02 19 99")
        else:
            wait_until(lambda: "hears the client at 10400 8N1" in capsys.readouterr().err)


@linux_only
@pytest.mark.parametrize("speaks", [True, False])
def test_a_claim_to_the_port_ends_with_its_client(speaks):
    """Root is exempt from claims, so the line and its clients run as another user."""
    script = f"""
import errno, fcntl, os, select, signal, termios, inotify_simple
from wjio_tools.sim.lines.terminal import Terminal
if os.geteuid() == 0:
    inotify_simple.INotify().close()  # It loads what that user may not read.
    os.setuid({NOBODY})
line = Terminal(None, "9600 8N1")
def serve():
    while ready := select.select(line.sources(), [], [], 0)[0]:
        line.read(ready)
def is_free():
    serve()
    try:
        os.close(os.open(line.name, os.O_RDWR | os.O_NOCTTY))
    except OSError as error:
        assert error.errno == errno.EBUSY
        return False
    return True
for _ in range(3):
    if not (client := os.fork()):
        ports = [os.open(line.name, os.O_RDWR | os.O_NOCTTY) for _ in range(2)]
        fcntl.ioctl(ports[0], termios.TIOCEXCL)
        os.write(ports[0], b"?" * {speaks})
        os.close(ports[1])
        os.kill(os.getpid(), signal.SIGSTOP)
    os.waitpid(client, os.WUNTRACED)
    try:
        print(is_free())
    finally:
        os.kill(client, signal.SIGKILL)
    os.waitpid(client, 0)
    print(is_free())
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert (ran.stdout.split(), ran.stderr) == (["False", "True"] * 3, "")


@pytest.mark.parametrize("watch", [terminal_clients.watch_clients, terminal_clients.Clients])
def test_replies_that_nobody_read_do_not_reach_the_next_client(monkeypatch, watch):
    monkeypatch.setattr(terminal, "watch_clients", watch)
    with closing(open_line(None, None, FRAMING)) as line:
        with open_plainly(line) as client:
            client.write(b"?")
            assert wait_until(lambda: take(line)) == b"?"
            for _ in range(1000):  # more than the system buffers
                line.write(b"unread" * 40)
        assert take(line) == b""
        line.write(b"late")
        assert select.select(line.sources(), [], [], 0)[0] == []  # or else the loop would spin
        with open_plainly(line) as client:
            assert client.read() is None


def test_a_stale_link_is_replaced_and_ours_is_removed(tmp_path):
    link = tmp_path / "port"
    link.symlink_to("/dev/pts/999999")
    with closing(open_line(link, None, FRAMING)):
        assert link.is_char_device()
        with pytest.raises(UserError, match="in use"):
            open_line(link, None, FRAMING)
    assert not link.is_symlink()


def test_a_link_to_a_terminal_that_is_younger_is_stale(tmp_path):
    link = tmp_path / "port"
    with closing(open_line(None, None, FRAMING)) as other:
        link.symlink_to(other.name)
        os.utime(link, (0, 0), follow_symlinks=False)
        with closing(open_line(link, None, FRAMING)):
            assert not link.samefile(other.name)


@pytest.mark.parametrize("name", ["notes", "link to notes"])
def test_a_file_is_never_replaced_by_the_link(tmp_path, name):
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "link to notes").symlink_to("notes")
    with pytest.raises(UserError, match="name another --link"):
        open_line(tmp_path / name, None, FRAMING)
    assert (tmp_path / name).read_text() == "mine"


def test_an_adapter_follows_the_modules_baud_rate_and_may_be_unplugged(runtime_flag):
    plc, adapter = os.openpty()
    with Simulator("WJ30-A4", "--init", "--serial", os.ttyname(adapter), runtime_flag) as sim:
        assert termios.tcgetattr(adapter)[4] == termios.B9600
        assert ask_descriptor(plc, "%0007000A00") == "!07"
        sim.send("init=0", "power-cycle")
        sim.outputs()
        assert termios.tcgetattr(adapter)[4] == termios.B115200
        assert ask_descriptor(plc, "$072") == "!07000A00"
        os.close(plc)
        assert sim.process.wait(PATIENCE_S) == 1
        assert sim.remaining_notes() == [f"wjio: {sim.port} has gone; plug it in, and start again"]
    os.close(adapter)


def test_a_tcp_port_serves_clients_in_turn(runtime_flag):
    with Simulator("WJ30-A4", "--serial=socket://:0", runtime_flag) as sim, ExitStack() as stack:
        host, port = sim.port.removeprefix("socket://").split(":")
        assert host == "127.0.0.1"
        clients = []
        for _ in range(20):  # more than it keeps
            clients.append(stack.enter_context(socket.create_connection((host, port))))
            assert ask_descriptor(clients[-1].fileno(), "$01M") == "!01WJ30"
        assert clients[0].recv(1) == b""
        assert ask_descriptor(clients[-2].fileno(), "$012") == "!01000600"
        assert sim.command("$014", baud=115200) == "!012"


@pytest.mark.parametrize("ending", ["\r", ""])
def test_tcp_clients_that_ask_at_once_each_get_their_own_reply(wjio_sim, ending):
    inputs = {f"ai{channel}": 4 + channel for channel in range(3)}
    sim = wjio_sim("WJ30-A4", inputs=inputs, serial="socket://127.0.0.1:0")

    def poll(channel):
        address = ("127.0.0.1", sim.port.rpartition(":")[2])
        with socket.create_connection(address, PATIENCE_S) as client, client.makefile("rb") as file:
            for turn in range(30 if ending else 4):
                if channel == 2 and turn % 10 == 1:  # Nobody answers this one.
                    client.sendall(b"$09M\r")
                client.sendall(f"#01{channel}{ending if turn != 1 else chr(13)}".encode())
                assert file.read(9) == f">+0{4 + channel}.000\r".encode()

    with ThreadPoolExecutor() as pool:
        list(pool.map(poll, range(3)))


def test_a_tcp_client_may_finish_its_request_while_another_waits():
    with closing(open_line(None, "socket://127.0.0.1:0", FRAMING)) as line, ExitStack() as stack:
        address = ("127.0.0.1", line.name.rpartition(":")[2])
        first, second = (stack.enter_context(socket.create_connection(address)) for _ in range(2))
        assert [take(line), take(line)] == [b"", b""]
        heard = []
        for client, data in ((first, b"a"), (second, b"b"), (first, b"c")):
            client.sendall(data)
            heard.append(take(line))
        line.write(b"!")
        first.sendall(b"d")
        heard += [take(line), line.pass_turn()]
        line.write(b"?")
        assert [*heard, line.pass_turn()] == [b"a", b"", b"c", b"", b"b", b"d"]
        assert [first.recv(9), second.recv(9)] == [b"!", b"?"]


def test_a_tcp_client_that_has_ended_its_side_gets_the_reply(monkeypatch):
    with closing(open_line(None, "socket://127.0.0.1:0", FRAMING)) as line:
        with socket.create_connection(("127.0.0.1", line.name.rpartition(":")[2])) as client:
            client.sendall(b"?")
            client.shutdown(socket.SHUT_WR)
            assert [take(line) for _ in range(3)] == [b"", b"?", b""]
            line.write(b"!")
            later_s = time.monotonic() + 1
            monkeypatch.setattr(time, "monotonic", lambda: later_s)
            line.read([])
            assert [client.recv(9), client.recv(9)] == [b"!", b""]
        with pytest.raises(UserError, match="in use; name a free port"):
            open_line(None, line.name, FRAMING)


def test_the_tcp_port_needs_nothing_that_windows_lacks():
    script = (
        "import sys, wjio_tools.sim.command\n"
        "from wjio_tools.cli import main\n"
        "assert not {'wjio_tools.sim.lines.terminal', 'serial'} & set(sys.modules)\n"
        "sys.modules.update(termios=None, tty=None, pty=None, fcntl=None)\n"
        "sys.platform = 'win32'\n"
        "sys.exit(main())"
    )
    arguments = ("WJ30-A4", "--serial=socket://127.0.0.1:0")
    with Simulator(*arguments, command=(sys.executable, "-c", script)) as sim:
        sim.send("ai0=12")
        assert sim.command("#010") == ">+12.000"
