import json
import os
import re
import subprocess
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT
from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number, String

from teablend_dsl.editor.lexer import WORDS

EXTENSION = ROOT / "grammar" / "vscode"
SAMPLE = """quality pricey  # a "note"
source "Soy #2" { price 1_200.5, scores { pricey 4e1% sd 2 } }
product ชาเขียว {
  demand 400..800
  limit share(source) >= 10% tolerance 1
}
minimize cost
"""
# With its kind in Pygments and its scope in TextMate.
EXPECTED = [
    ("quality minimize product", Keyword.Declaration, "storage.type"),
    ("price scores demand limit", Name.Attribute, "support.type"),
    ("pricey ชาเขียว", Name, "meta.name"),
    ("1_200.5 4e1% 400 800", Number, "constant.numeric"),
    ("sd tolerance", Keyword, "keyword.control"),
    ("share", Name.Function, "support.function"),
    ("cost", Name.Builtin, "variable.language"),
]


@pytest.fixture
def built():
    if not (EXTENSION / "teablend.vsix").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the VS Code extension is not built")


def test_pygments_finds_the_lexer():
    lexer = get_lexer_for_filename("feed.tea")
    found = {(text, kind) for kind, text in lexer.get_tokens(SAMPLE)}
    assert found >= {(word, kind) for words, kind, _ in EXPECTED for word in words.split()}
    assert found >= {('# a "note"', Comment.Single), ('"Soy #2"', String.Double), ("source", Name)}
    for path in (ROOT / "models").glob("*.tea"):
        assert Error not in dict(lexer.get_tokens(path.read_text("utf-8")))


def test_vscode_textmate_reads_the_grammar(built, program):
    command = [program("node"), Path(__file__).with_name("tokens.js"), EXTENSION]
    tokens = json.loads(subprocess.check_output(command, input=SAMPLE.encode()))
    found = {(text, ".".join(scope.split(".")[:2])) for text, scope in tokens}
    assert found >= {(word, scope) for words, _, scope in EXPECTED for word in words.split()}
    assert found >= {('# a "note"', "comment.line"), ('"Soy #2"', "string.quoted"), ("source", "meta.name")}


def test_the_words_are_those_of_the_language():
    rules = json.loads((EXTENSION / "tea.tmLanguage.json").read_text("utf-8"))["repository"]
    for kind, words in WORDS.items():
        assert re.search(r"\(\?:([a-z_|]+)\)", rules[kind]["match"])[1] == "|".join(words)
    grammar = re.sub(r"(?m)^//.*", "", (ROOT / "grammar" / "tea.lark").read_text("utf-8"))
    keywords = {
        *re.findall(r'"([a-z]+)"', grammar),
        *re.search(r"SUFFIX.2: /\((.*?)\)", grammar)[1].split("|"),
    }
    assert keywords <= {word for words in WORDS.values() for word in words}


def test_the_vsix_holds_all_that_the_client_needs(built, program, tmp_path):
    zipfile.ZipFile(EXTENSION / "teablend.vsix").extractall(tmp_path)
    # Only VS Code has the module `vscode`, so every other one is loaded with a stand-in for it.
    script = """
    const Module = require("module"), load = Module._load;
    const anything = new Proxy(class {}, { get: (it, name) => (name in it ? it[name] : anything) });
    Module._load = (name, ...rest) => (name === "vscode" ? anything : load(name, ...rest));
    console.log(Object.keys(require("./extension")).join());
    """
    said = subprocess.check_output([program("node"), "-e", script], cwd=tmp_path / "extension", text=True)
    assert said == "activate,deactivate\n"
