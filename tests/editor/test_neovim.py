import json
import os
import subprocess
import sys

from doc_examples import blocks
from helpers import ROOT

SESSION = """
vim.cmd("edit feed.tea")
local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  return vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000)[1].result
end
vim.wait(30000, function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
local place = { line = 0, character = 0 }
local range = { start = place, ["end"] = place }
local fix = ask("codeAction", { range = range, context = { diagnostics = {} } })[1]
local encoding = (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1].offset_encoding
vim.lsp.util.apply_workspace_edit(fix.edit, encoding)
local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
vim.lsp.util.apply_text_edits(edits, vim.fn.bufnr(), encoding)
vim.cmd("write")
vim.wait(30000, function() return (vim.diagnostic.get(0)[1] or found).lnum == 1 end)
vim.fn.writefile({ vim.fn.json_encode({ found.col, vim.diagnostic.get(0)[1].message }) }, "seen.json")
"""


def test_neovim_with_the_manuals_lines(program, tmp_path):
    page = (ROOT / "docs/guides/editor.md").read_text("utf-8")
    [setup] = (content for language, _, content in blocks(page) if language == "lua")
    (tmp_path / "init.lua").write_text(setup)
    (tmp_path / "session.lua").write_text(SESSION)
    start, product = 'source "ชา 🍵" { ', "product p { demand 5, limit used() <= 9 }\n"
    (tmp_path / "feed.tea").write_text(start + "prise   25}\n" + product, "utf-8")
    homes = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CONFIG", "DATA", "STATE", "CACHE")}
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    command = [program("nvim"), "--headless", "-u", "init.lua", "-c", "luafile session.lua", "-c", "qall!"]
    ran = subprocess.run(
        command, cwd=tmp_path, env=os.environ | homes | {"PATH": path}, capture_output=True, timeout=120
    )
    assert (tmp_path / "seen.json").exists(), ran.stderr
    assert (tmp_path / "feed.tea").read_text("utf-8") == start + "price 25 }\n" + product
    assert json.loads((tmp_path / "seen.json").read_text()) == [len(start.encode()), "5, slack"]
