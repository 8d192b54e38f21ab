import re
import tomllib

import pytest
from doc_examples import blocks, run_console, save
from helpers import ROOT

import teablend_dsl
from teablend_dsl.diagnostics import Code, ceilings
from teablend_dsl.language import glossary
from teablend_dsl.language.calls import CALLS
from teablend_dsl.language.schema import FIELDS


def reference(name):
    return (ROOT / "docs" / "reference" / f"{name}.md").read_text("utf-8")


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ERRORS = dict(re.findall(r"^### (T\d+) (.*?)(?=^##|\Z)", reference("errors"), re.M | re.S))
# No model causes these two. test_audit.py and test_cli.py bring them about.
WITHOUT_EXAMPLE = {"T605", "T607"}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.name != "errors.md"], ids=lambda page: page.name
)
def test_the_examples_run(page, cli):
    for language, attributes, content in blocks(page.read_text("utf-8")):
        if language == "console":
            for ran in run_console(content, cli):
                assert ran.code == (3 if "No plan" in content else 0)
        elif language == "python":
            exec(content, {})
        elif language in ("tea", "csv", "json"):
            path = save(attributes, content)
            if "title" not in attributes:
                assert cli("solve", path)[::2] == (0, "")
        elif language == "toml":
            assert tomllib.loads(content)["language-server"]["teablend"]["args"] == ["lsp"]
        else:
            # .ci/run runs the README's commands and the extension's build, and test_neovim.py the Lua.
            assert language in ("sh", "lua") or (language, page.name) == ("text", "architecture.md")


def test_every_code_has_an_entry_and_a_use():
    assert set(ERRORS) == set(Code)
    source = "".join(path.read_text("utf-8") for path in (ROOT / "teablend_dsl").rglob("*.py"))
    assert set(re.findall(r"Code\.([A-Z_]+)", source)) == {code.name for code in Code}


@pytest.mark.parametrize("code", sorted(ERRORS.keys() - WITHOUT_EXAMPLE))
def test_each_entry_gives_its_message(code, cli, snapshot):
    found, shown = list(blocks(ERRORS[code])), ""
    for language, attributes, content in found:
        if language != "console":
            save(attributes, content)
        shown += content
    *_, ran = run_console(found[-1][2] if found[-1][0] == "console" else "$ teablend solve model.tea", cli)
    assert f"[{code}]: " in ran.err
    assert (ran.code == 0) == ("error[" not in ran.err)
    assert shown + "\n" + re.sub(r"gap is [\d.]+%", "gap is N%", ran.err) == snapshot


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_page_of_limits_has_every_ceiling():
    page = reference("limits")
    shown = [
        float(number.replace(",", "")) * (1e6 if mb else 1)
        for number, mb in re.findall(r"\| ([\d,e]+)( MB)? \|", page)
    ]
    assert sorted(shown) == sorted(value for name, value in vars(ceilings).items() if name.isupper())


def test_the_python_page_has_every_public_name():
    page = reference("python")

    assert all(getattr(teablend_dsl, name) and f"`{name}" in page for name in teablend_dsl.__all__)
    for kind in (teablend_dsl.Model, teablend_dsl.Session, teablend_dsl.Run):
        assert [
            name for name in vars(kind) if name[0] != "_" and f"`{kind.__name__.lower()}.{name}" not in page
        ] == []


def test_the_manual_and_the_editor_give_the_same_meanings():
    rows = [
        (rule.example, rule.meaning, rule.if_absent) for rules in FIELDS.values() for rule in rules.values()
    ]
    rows += [(rule.shape(name), rule.meaning) for name, rule in CALLS.items()]
    rows += glossary.PLAIN_MEASURES.items()
    for entries in (
        glossary.DECLARATIONS,
        glossary.AFTER_A_VALUE,
        glossary.QUALITY_OPTIONS,
        glossary.TABLE_OPTIONS,
    ):
        rows += entries.values()
    pages = reference("language") + reference("tables")
    lines = (f"| `{example}` | {' | '.join(filter(None, rest))} |" for example, *rest in rows)
    assert [line for line in lines if line not in pages] == []
