"""Who gets in, and what happens when a process ends."""

import http.client
import os
import signal
import socket
import subprocess
from urllib.parse import urlsplit

import pytest
from helpers import near
from plants import mill_text
from workbenches import mill_cost

from teablend_dsl.diagnostics import ceilings

PATHS = ("", "state", "sheet", "compare", "scripts/workbench.js", "download/plan", "do/solve", "upload", "x")


def test_nobody_else_gets_in(mill, folder):
    assert urlsplit(mill.link).hostname == "127.0.0.1"
    for path in PATHS:
        for body in (None, b"{}"):
            assert {mill.request(path, body, key=key)[0] for key in ("", mill.key[:-1], "é")} == {401}
    port = urlsplit(mill.link).port
    for header in ("Host", f"evil.example:{port}"), ("Origin", "http://evil.example"), ("Origin", "null"):
        assert mill.request("state", headers=dict([header]))[0] == 403
    assert mill.request("state", headers={"Origin": f"http://127.0.0.1:{port + 1}"})[0] == 403
    assert mill.request("state", headers={"Origin": mill.root.rstrip("/")})[0] == 200

    line = http.client.HTTPConnection("127.0.0.1", port)
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    line.request("GET", "/", headers=upgrade | {"Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ=="})
    assert line.getresponse().status in (401, 403)
    line.close()

    mill.cost()
    assert mill.request("scripts/..%2F..%2Fmill.tea")[0] == 404
    assert mill.request("download/plan", plan="../../mill")[0] == 404
    assert mill.request("upload", b"a,b", file="../other.csv", name="a.csv")[0] == 409
    assert mill.request("do/close", b"{}")[0] == mill.request("do/model", b'{"name": "../a.tea"}')[0] == 409
    for body in (b"", b"[]", b'{"who": "\\ud800", "is_on": true}', b"[" * 100_000):
        assert mill.request("do/set_automatic", body)[0] == 400
    assert not (folder / "mill.workbench").exists()


@pytest.mark.long
def test_an_upload_has_the_limit_of_a_table(mill):
    status, said = mill.request("upload", b"a" * (ceilings.TABLE_BYTES + 1), file="prices.csv", name="a.csv")
    assert (status, b"larger than the limit" in said) == (413, True)


@pytest.mark.long
def test_listening_for_other_machines_warns(serve):
    bench = serve("models/thai_tea.tea", "--host", "0.0.0.0")
    bench.root = f"http://127.0.0.1:{urlsplit(bench.link).port}/"
    assert bench.request("state")[0] == 200
    assert bench.request("state", headers={"Host": "evil.example"})[0] == 403
    assert "other machines can reach it" in bench.end()


def test_a_port_that_is_taken_and_a_model_that_is_not_there_are_named(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (ran.code, "cannot listen" in ran.err) == (2, True)
    assert "nothing.tea" in cli("serve", "nothing.tea").err


def solver_of(bench):
    found = subprocess.run(["pgrep", "-P", str(bench.process.pid), "-f", "spawn_main"], capture_output=True)
    return int(found.stdout)


@pytest.mark.long
def test_a_long_solve_can_be_stopped_and_a_crashed_one_leaves_the_page_alive(serve, folder):
    (folder / "m.tea").write_text(mill_text(weighed=True))
    bench = serve("m.tea")
    bench.until(lambda state: "Stop keeps" in state["progress"])
    bench.do("stop")
    state = bench.until(lambda state: not state["isSolving"])
    assert (state["hasPlan"], state["view"]["isProved"]) == (True, False)

    bench.do("solve")
    bench.until(lambda state: "Stop keeps" in state["progress"])
    os.kill(solver_of(bench), signal.SIGKILL)
    assert bench.until(lambda state: state["failure"])["failure"]["status"] == "crashed"
    bench.do("solve")
    assert bench.until(lambda state: "Stop keeps" in state["progress"])["isSolving"]


@pytest.mark.long
def test_ctrl_c_ends_both_processes(mill):
    assert mill.cost() == near(mill_cost())
    solver = solver_of(mill)
    mill.process.send_signal(signal.SIGINT)
    assert mill.process.wait(20) == 0
    with pytest.raises(ProcessLookupError):
        os.kill(solver, 0)
