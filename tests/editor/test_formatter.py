import random
import re
import subprocess

import pytest
from helpers import ROOT, SEEDS, TEABLEND
from networks import network_text, random_network
from random_plants import tea
from wide_plants import wide_plant

from teablend_dsl import ModelError, loads
from teablend_dsl.editor.formatter import formatted

UNTIDY = """

# The mill
quality   protein,fat default 0
let  twice=2*( 1_000+ -5e1 )   # a note


source "Soy #2"{price 4.60/t,supply ..300,scores{protein 45 %}}
product feed {demand 1000 ,group a,b
      # why
  limit 17%<=protein<=.2
  route a->b }
"""
TIDY = """# The mill
quality protein, fat default 0
let twice = 2 * (1_000 + -5e1)  # a note

source "Soy #2" { price 4.60/t, supply ..300, scores { protein 45 % } }
product feed {
  demand 1000
  group a, b
  # why
  limit 17% <= protein <= .2
  route a -> b
}
"""


def test_the_style():
    assert formatted(UNTIDY, "a.tea") == TIDY


def roughened(text, draw):
    """The same model, typed carelessly: other spaces, comments at line ends, and breaks after commas."""

    def line(old):
        if '"' not in old and "#" not in old:
            old = re.sub(" ", lambda _: draw.choice([" ", " ", "  ", "\t"]), old)
            old = re.sub(r"[{,]", lambda mark: mark[0] + draw.choice(["", "", "", "", " "]), old)
            old = re.sub(r"\{", lambda _: draw.choice(["{", "{", "{\n", "{ # open }\n", "\n{"]), old)
        return old + draw.choice(["", "", "\n", f" # note {draw.random()}", f"\n#line {draw.random()}"])

    return "\n".join(map(line, text.split("\n")))


def lp_text(text, path):
    try:
        return loads(text, path=path).lp()
    except ModelError as error:
        return [each.code for each in error.diagnostics]


def assert_is_safe(text, path="model.tea"):
    once = formatted(text, str(path))
    assert formatted(once, str(path)) == once
    assert [each.rstrip() for each in re.findall("#.*", text)] == re.findall("#.*", once)
    assert re.sub(r"[\s,]", "", once) == re.sub(r"[\s,]", "", text)
    assert lp_text(once, path) == lp_text(text, path)


@pytest.mark.parametrize("seed", range(15 * SEEDS))
def test_random_plants_keep_their_comments_and_their_lp_text(seed):
    for text in (tea(wide_plant(seed)), network_text(random_network(seed))):
        assert_is_safe(roughened(text, random.Random(seed)))


@pytest.mark.parametrize("folder", ["models", "tests/cases"])
def test_so_do_the_examples(folder):
    draw = random.Random(1)
    for path in sorted((ROOT / folder).rglob("*.tea")):
        assert_is_safe(roughened(path.read_text("utf-8"), draw), path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_encoding_and_the_line_ends_stay(encoding, line_end, cli, folder):
    def saved(text):
        return text.replace("mill", "café").replace("\n", line_end).encode(encoding)

    (folder / "a.tea").write_bytes(saved(UNTIDY))
    assert cli("fmt", "a.tea").code == 0
    assert (folder / "a.tea").read_bytes() == saved(TIDY)


def test_check_changes_nothing_and_a_syntax_error_is_left_alone(cli, folder):
    (folder / "a.tea").write_text(UNTIDY)
    assert cli("fmt", "--check", "a.tea", "models")[:2] == (1, "a.tea is not formatted\n")
    assert (folder / "a.tea").read_text() == UNTIDY
    (folder / "b.tea").write_text("source   a { price")
    ran = cli("fmt", "b.tea", "a.tea")
    assert ran.code == 1 and "b.tea:1:" in ran.err
    assert [(folder / name).read_text() for name in ("a.tea", "b.tea")] == [TIDY, "source   a { price"]


def test_standard_input():
    assert subprocess.check_output([*TEABLEND, "fmt", "-"], input=UNTIDY.encode()) == TIDY.encode()
