"""HTTP as outside clients speak it. A request is taken whole, or refused with a reason."""

import json
import shutil
import subprocess
from http.client import HTTPResponse

import pytest

from support.simulator import PATIENCE_S
from support.wj80 import Wj80

CHUNKED = b"POST /api/outputs HTTP/1.1\r\nTransfer-Encoding: chunked\r\n"
NODE_CLIENT = """
const [url, token] = process.argv.slice(1);
const headers = { Authorization: "Bearer " + token, "Content-Type": "application/json" };
const request = require("http").request(url, { method: "POST", headers }, (response) => {
  console.log(response.statusCode);
  response.resume();
});
request.write('{"do0"');
request.end(':1}');
"""


@pytest.fixture
def sim(wj80):
    module = wj80()
    assert module.log_in() == 200
    return module


def post(sim, body, path="/api/outputs", **headers):
    headers = {"Authorization": f"Bearer {sim.token}", "Content-Type": "application/json"} | headers
    return sim.http("POST", path, body, **headers)


def answer_to(client, request):
    client.sendall(request)
    with HTTPResponse(client) as response:
        response.begin()
        return response.status, json.loads(response.read())


def test_a_chunked_body_is_applied(sim):
    assert post(sim, iter([b'{"do0":1,', b' "do1"', b":1}"])).status == 200
    assert sim.outputs()["do"] == [1, 1]
    head = f"Authorization: Bearer {sim.token}\r\nContent-Type: application/json\r\n\r\n".encode()
    body = b'A;name=value\r\n{"do0": 0}\r\n0\r\nX-Trailer: 1\r\n\r\n'
    assert answer_to(sim.connect(sim.http_port), CHUNKED + head + body) == (200, {})
    assert sim.outputs()["do"] == [0, 1]


@pytest.mark.parametrize("program", ["curl", "node"])
def test_other_programs_chunked_bodies_are_applied(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not on PATH")
    with Wj80() as sim:
        sim.log_in()
        url = f"{sim.port}/api/outputs"
        arguments = {
            "node": ["-e", NODE_CLIENT, url, sim.token],
            "curl": [
                *("-q", "-s", "--noproxy", "*", "-w", "%{http_code}", "--expect100-timeout", "999"),
                *("-H", "Transfer-Encoding: chunked", "-H", "Expect: 100-continue"),
                *("-H", f"Authorization: Bearer {sim.token}", "--json", '{"do0":1}', url),
            ],
        }[program]
        printed = subprocess.check_output([program, *arguments], text=True, timeout=PATIENCE_S)
        assert (printed.strip()[-3:], sim.outputs()["do"]) == ("200", [1, 0])


def test_what_would_be_ignored_is_refused(sim):
    for path, body in (
        ("/api/outputs", None),
        ("/api/outputs?do1=1", None),
        ("/api/outputs?do1=1", b'{"do0":1}'),
        ("/api/outputs", b'{"do0":1'),
        ("/api/outputs", b'{"do0":1,"do1"}'),
        ("/api/outputs", b'{"do0":0,"do0":1}'),
        ("/api/outputs", b'{"do0":1}{"do1":1}'),
        ("/api/outputs", b"{[]:1}"),
        ("/api/settings", b'{"name":"caf\xe9"}'),
        ("/api/restart", b'{"factory":1}'),
        ("/api/login", b'{"password":"123456","minutes":5}'),
    ):
        response = post(sim, body, path)
        assert response.status == 400, body
        assert json.loads(response.content)["message"]
    assert post(sim, b"do0=1", **{"Content-Type": "text/plain"}).status == 400
    assert sim.outputs()["do"] == [0, 0]
    assert sim.api("settings", {"name": 'a\\":,{b\\'}) == (200, {})
    assert post(sim, b'{"do0":' + b" " * 2039 + b"0}").status == 200
    assert sim.api("settings?_=1")[1]["name"] == 'a\\":,{b\\'


def test_headers_of_other_programs_are_skipped(sim):
    assert sim.http("GET", "/", Cookie="a=" + "b" * 2100).status == 200
    assert sim.http("GET", "/?" + "q" * 3000, Cookie="a=" + "b" * 20_000).status == 200
    many = {f"X-{number}": "y" * 50 for number in range(300)}
    assert sim.api("outputs", {"do0": 1}, **many) == (200, {})
    assert sim.websocket(additional_headers={"Cookie": "c" * 20_000}).ping().wait(PATIENCE_S)


def test_oversized_and_broken_requests_are_refused_with_a_reason_on_both_ports(sim):
    for request, status in (
        (b"GET / HTTP/1.1\r\nX: " + b"a" * 33_000, 431),
        (b"GET / HTTP/1.1\r\n" + b"X: y\r\n" * 5500, 431),
        (b"GET / HTTP/1.1\r\nOrigin: " + b"y" * 400 + b"\r\n", 431),
        (b"GET / HTTP/1.1\r\n" + b"Host: y\r\n" * 200, 431),
        (b"POST / HTTP/1.1\r\nContent-Length: 2049\r\n\r\n", 413),
        (b"POST / HTTP/1.1\r\nContent-Length: 99999999999999\r\n\r\n", 413),
        (CHUNKED + b"\r\n" + (b"400\r\n" + b" " * 1024 + b"\r\n") * 3, 413),
        (CHUNKED + b"\r\n-1\r\n", 400),
        (CHUNKED + b"\r\n1\r\n{}\r\n", 400),
        (CHUNKED + b"Content-Length: 2\r\n\r\n{}", 400),
        (b"POST / HTTP/1.1\r\nTransfer-Encoding: gzip\r\n\r\n", 400),
        (b"POST / HTTP/1.1\r\nContent-Length: 0\r\nContent-Length: 2\r\n\r\n{}", 400),
        (b"POST / HTTP/1.1\r\nContent-Length : 2\r\n\r\n{}", 400),
        (b"POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n", 400),
        (b"POST / HTTP/1.1\r\nContent-Length: many\r\n\r\n", 400),
        (b"\xff\xfe nonsense\r\n\r\n", 400),
        (b"\r\n", 400),
    ):
        for port in (sim.http_port, sim.data_port):
            with sim.connect(port) as client:
                refused, answer = answer_to(client, request)
                assert (refused, answer["message"][-1]) == (status, "."), request[:60]
    assert sim.api("state")[0] == 200  # The login shows that it has not restarted.
