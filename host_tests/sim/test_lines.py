"""The pseudo-terminal, the adapter and the TCP port."""

import io
import os
import select
import socket
import sys
import termios
import time
from contextlib import ExitStack, closing

import pytest

from support.simulator import PATIENCE_S, Simulator, ask
from wjio_tools.errors import UserError
from wjio_tools.sim.lines import open_line

FRAMING = "9600 8N1"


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


def test_a_client_that_sets_nothing_is_served():
    with Simulator("WJ30-A4", "--setting=baud=38400", "--setting=parity=odd") as sim:
        for _ in range(20):
            descriptor = os.open(sim.port, os.O_RDWR | os.O_NOCTTY)
            assert ask_descriptor(descriptor, "$01M") == "!01WJ30"
            os.close(descriptor)


def test_replies_that_nobody_read_do_not_reach_the_next_client():
    with closing(open_line(None, None, FRAMING)) as line:
        with open_plainly(line) as client:
            client.write(b"?")
            assert take(line) == b"?"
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
