"""From a keystroke to the editor's diagnostics, beside `check` in a process that has already started."""

import contextlib
import io
import json
import statistics
import subprocess
import time

from plants import SIZES, write_plant
from timing import ENVIRONMENT, TEABLEND, ratio

from teablend_dsl.commands import run


def _send(server, method, params, **more):
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    server.stdin.flush()


def _receive(server):
    headers = dict(line.split(b": ") for line in iter(server.stdout.readline, b"\r\n"))
    return json.loads(server.stdout.read(int(headers[b"Content-Length"])))


def editor(folder):
    print("The usual plant in the language server: median of 30 edits")
    model, ours, checks = write_plant(folder, SIZES["usual"]), [], []
    text, file = model.read_text(), {"uri": model.as_uri(), "version": 0}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([TEABLEND, "lsp"], **pipes, env=ENVIRONMENT) as server:
        _send(server, "initialize", {"capabilities": {}}, id=1)
        _receive(server)
        _send(server, "textDocument/didOpen", {"textDocument": file | {"languageId": "tea", "text": text}})
        _receive(server)
        for edit in range(30):
            start, changes = time.perf_counter(), [{"text": f"let edit = {edit}\n{text}"}]
            _send(server, "textDocument/didChange", {"textDocument": file, "contentChanges": changes})
            assert _receive(server)["params"]["diagnostics"] == []
            middle = time.perf_counter()
            with contextlib.redirect_stdout(io.StringIO()):
                run(["check", str(model)])
            ours.append(middle - start)
            checks.append(time.perf_counter() - middle)
        server.kill()
    seconds = statistics.median(ours), statistics.median(checks)
    print("  diagnostics {:.3f} s, check {:.3f} s".format(*seconds))
    ratio("time to check", *seconds)
