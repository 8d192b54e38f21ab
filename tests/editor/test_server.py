"""The language server, as a client sees it."""

import asyncio
import random
import re

import pytest
import pytest_lsp
from helpers import ROOT, TEABLEND
from lsprotocol import types
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio

FEED = """quality protein
let least = 17%
include "grains.tea"
sources from "meals.csv"
product feed {
  demand 1_000
  limit protein >= least
  limit share(soy) <= 50%
}
"""
GRAINS = "source barley { price 220, scores { protein 10% } }\n"
MEALS = "name,price,protein\nrape,400,20%\nsoy,460,45%\n"


def units(text):
    return len(text.encode("utf-16-le")) // 2


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder, self.texts, self.version = client, folder, {}, 0

    def file(self, name="feed.tea"):
        return types.TextDocumentIdentifier((self.folder / name).as_uri())

    def at(self, words, name="feed.tea"):
        """The place of the | in some words of the file."""
        before = self.texts[name][: self.texts[name].index(words.replace("|", "")) + words.index("|")]
        return types.Position(before.count("\n"), units(before.rpartition("\n")[2]))

    async def type(self, text, name="feed.tea"):
        uri, self.version = self.file(name).uri, self.version + 1
        self.client.diagnostics.pop(uri, None)
        if name in self.texts:
            change = types.TextDocumentContentChangeWholeDocument(text)
            file = types.VersionedTextDocumentIdentifier(self.version, uri)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(file, [change]))
        else:
            item = types.TextDocumentItem(uri, "tea", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[name] = text
        return await self.until(lambda found: True, name)

    async def until(self, holds, name="feed.tea"):
        async with asyncio.timeout(60):
            while (found := self.client.diagnostics.get(self.file(name).uri)) is None or not holds(found):
                await asyncio.sleep(0.005)
        return list(found)

    def save(self):
        (self.folder / "feed.tea").write_text(self.texts["feed.tea"], "utf-8")
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self.file()))

    async def offers(self, text):
        await self.type(text.replace("|", ""))
        params = types.CompletionParams(self.file(), self.at(text))
        return {each.text_edit.new_text for each in await self.client.text_document_completion_async(params)}

    async def hover(self, words):
        found = await self.client.text_document_hover_async(types.HoverParams(self.file(), self.at(words)))
        return found.contents.value

    async def rename(self, words, new):
        params = types.RenameParams(self.file(), self.at(words), new)
        changes = (await self.client.text_document_rename_async(params)).changes
        return {uri.rpartition("/")[2]: edits for uri, edits in changes.items()}

    async def fixes(self, place):
        params = types.CodeActionParams(self.file(), place, types.CodeActionContext([]))
        actions = await self.client.text_document_code_action_async(params)
        return [edited(self.texts["feed.tea"], each.edit.changes[self.file().uri]) for each in actions]


def edited(text, edits):
    lines = re.split("[\r\n]", text)

    def offset(at):
        line = lines[at.line].encode("utf-16-le")[: 2 * at.character].decode("utf-16-le")
        return sum(len(each) + 1 for each in lines[: at.line]) + len(line)

    for edit in sorted(edits, key=lambda each: -offset(each.range.start)):
        text = text[: offset(edit.range.start)] + edit.new_text + text[offset(edit.range.end) :]
    return text


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(server_command=[*TEABLEND, "lsp"]))
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def editor(client, tmp_path):
    folder = tmp_path / "the mill"
    folder.mkdir()
    for name, text in (("feed.tea", FEED), ("grains.tea", GRAINS), ("meals.csv", MEALS)):
        (folder / name).write_text(text)
    return Editor(client, folder)


async def test_a_mistake_in_unsaved_text_is_placed_in_utf_16_and_mended(editor):
    good = 'source "ชาเขียว 🍵" { price 25, supply 5 }\nproduct p { demand 1 }\n'
    [found] = await editor.type(good.replace("supply", "suply"))
    assert (found.range.start.character, found.range.end.character) == (32, 37)
    assert await editor.fixes(found.range) == [good]
    assert await editor.type(good) == []


async def test_hints_become_quick_fixes(editor):
    for right, wrong in (
        ("share(soy)", "share(soya)"),
        (">= least", "> least"),
        ("1_000", "1,000"),
        ("meals.csv", "meal.csv"),
        ("share(soy)", "shaer(soy)"),
    ):
        found, *_ = await editor.type(FEED.replace(right, wrong))
        assert FEED in await editor.fixes(found.range), found


async def test_a_tables_error_shows_on_its_line_until_the_table_is_saved(editor):
    (editor.folder / "meals.csv").write_text(MEALS.replace("460", "4x60"))
    [found] = await editor.type(FEED)
    assert found.range.start.line == 3 and "meals.csv, cell B3" in found.message
    (editor.folder / "meals.csv").write_text(MEALS)
    assert found not in await editor.until(lambda now: found not in now)


async def test_completion_on_a_half_typed_line(editor):
    for line, some, none in (
        ("source x { pri|", {"price", "lot"}, {"demand"}),
        ("product x {\n  dem|\n}", {"demand", "limit"}, {"lot"}),
        ("product x { limit prot|", {"protein", "share", "least"}, {"demand"}),
        ("product x { limit share(|", {"soy", "barley"}, {"protein"}),
        ("product x { only barley, r|", {"rape"}, {"protein"}),
        ("source x { scores { |", {"protein"}, {"price"}),
        ("minimize |", {"cost", "total"}, {"source"}),
        ("pro|", {"product", "process"}, {"price"}),
        ('sources from "more.csv" { price = |', {'"Ex works"', "Freight"}, {"demand"}),
    ):
        (editor.folder / "more.csv").write_text("Week 12\nname,Ex works,Freight\noats,1,2\n")
        for text in (FEED + line, line + "\n" + FEED):
            found = await editor.offers(text)
            assert some <= found and not none & found, text


async def test_hover(editor):
    await editor.type(FEED)
    meaning = (await editor.hover("dem|and")).split("\n\n")[1].strip(".").lower()
    assert meaning in (ROOT / "docs/reference/language.md").read_text("utf-8")
    assert "least = 17%" in await editor.hover(">= le|ast")
    assert re.search(r"cell A3\s+price 460\s+protein 45%", await editor.hover("s|oy"))


async def test_paths_stay_as_the_editor_gave_them_through_a_link(editor):
    link = editor.folder.with_name("mapped")
    link.symlink_to(editor.folder, target_is_directory=True)
    editor.folder = link
    await editor.type(FEED + "limit bought(barley) >= least\n")
    place = (editor.file(), editor.at("bar|ley"))
    found = await editor.client.text_document_definition_async(types.DefinitionParams(*place))
    assert found.uri == editor.file("grains.tea").uri
    renamed = await editor.client.text_document_rename_async(types.RenameParams(*place, "oats"))
    assert set(renamed.changes) == {editor.file().uri, editor.file("grains.tea").uri}


async def test_definitions_references_and_the_outline(editor):
    await editor.type(FEED + "limit bought(barley) >= least\n")

    async def defined(words):
        params = types.DefinitionParams(editor.file(), editor.at(words))
        found = await editor.client.text_document_definition_async(params)
        return found.uri.rpartition("/")[2], found.range.start.line, found.range.start.character

    assert await defined("bar|ley") == ("grains.tea", 0, 7)
    assert await defined("s|oy") == ("meals.csv", 2, 0)
    assert await defined("gra|ins") == ("grains.tea", 0, 0)
    params = types.ReferenceParams(types.ReferenceContext(True), editor.file(), editor.at("le|ast"))
    places = await editor.client.text_document_references_async(params)
    assert [each.range.start.line for each in places] == [1, 6, 9]
    outline = await editor.client.text_document_document_symbol_async(
        types.DocumentSymbolParams(editor.file())
    )
    assert [each.name for each in outline][:5] == ["protein", "least", "grains.tea", "meals.csv", "feed"]
    assert (outline[4].range.start.line, outline[4].range.end.line) == (4, 8)


async def test_rename_reaches_includes_and_refuses_tables_and_clashes(editor):
    text = FEED + "limit bought(barley) >= 1  # barley\n"
    await editor.type(text)
    edits = await editor.rename("(bar|ley", "spring barley")
    assert edited(text, edits["feed.tea"]) == text.replace("(barley", '("spring barley"')
    assert edited(GRAINS, edits["grains.tea"]) == GRAINS.replace("barley", '"spring barley"')
    for words, new, why in (("s|oy", "x", "table"), ("prot|ein", "x", "table"), ("(bar|ley", "feed", "feed")):
        with pytest.raises(JsonRpcException, match=why):
            await editor.rename(words, new)


async def test_formatting(editor):
    await editor.type(rough := FEED.replace(" >= ", ">=").replace("  ", "\t"))
    params = types.DocumentFormattingParams(editor.file(), types.FormattingOptions(8, False))
    assert edited(rough, await editor.client.text_document_formatting_async(params)) == FEED


async def test_a_save_shows_the_limits_or_the_conflict_and_an_edit_drops_them(editor):
    await editor.type(FEED)
    editor.save()
    found = await editor.until(bool)
    # 80% of barley and 20% of soy give 17%.
    assert [(each.range.start.line, each.message) for each in found] == [(6, "17%, binds"), (7, "20%, slack")]
    assert await editor.type(FEED.replace("17%", "40%")) == []
    editor.save()
    assert {each.range.start.line for each in await editor.until(bool)} >= {6, 7}
    await editor.type(FEED)
    editor.save()
    await editor.type(FEED + "\n")
    await asyncio.sleep(3)
    assert await editor.until(lambda found: True) == []


async def test_a_change_that_is_told_again_after_a_save_keeps_the_plan(editor):
    await editor.type(FEED)
    editor.save()
    found = await editor.until(bool)
    assert await editor.type(FEED) == found


async def test_no_input_kills_the_server(editor):
    draw, client = random.Random(3), editor.client
    texts = [path.read_text("utf-8") for path in sorted((ROOT / "models").glob("*.tea"))] + [FEED] * 5
    junk = [
        '"',
        "{",
        "}",
        "(",
        ")",
        "[",
        ",",
        "\0",
        "🍵",
        "\r",
        "\ufeff",
        "(" * 500,
        "#",
        'include "feed.tea"\n',
    ]
    for _ in range(60):
        text = draw.choice(texts)
        at = draw.randrange(len(text))
        text = text[:at] + draw.choice(junk) + text[at + draw.choice([0, 3, 40, 9999]) :]
        assert not any("teablend itself" in each.message for each in await editor.type(text)), text
        file, place = editor.file(), types.Position(text.count("\n", 0, at), draw.randrange(60))
        await client.text_document_completion_async(types.CompletionParams(file, place))
        await client.text_document_hover_async(types.HoverParams(file, place))
        await client.text_document_definition_async(types.DefinitionParams(file, place))
        await client.text_document_document_symbol_async(types.DocumentSymbolParams(file))
        await editor.fixes(types.Range(types.Position(0, 0), types.Position(999, 0)))
    assert await editor.type(FEED) == []


async def test_a_large_plant_gets_the_errors_of_compiling_once_the_typing_pauses(editor):
    lines = [f"source s{n} {{ price 1 }}\nproduct p{n} {{ price 2 }}" for n in range(40)]
    await editor.type("\n".join(["source x { price 1, min_order 5 }", *lines]))
    [found] = await editor.until(bool)
    assert found.range.start.line == 0 and found.code == "T405"


async def test_the_words_of_the_trades(editor):
    text = FEED.replace(
        "<= 50%", "<= 50% or share(rape) >= 5% if used(soy) > 0\n  portions 2\n  load_order soy"
    )
    text += "minimize cost\nthen minimize meal = used(soy)\n"
    assert await editor.type(text) == []
    assert "only breaks ties" in await editor.hover("th|en") and "for one of them" in await editor.hover(
        "por|tions"
    )
    assert "at least one" in await editor.hover("50% o|r")
    assert {"rape", "barley"} <= await editor.offers(text.replace("load_order soy", "load_order |"))
    assert {"rape", "barley"} <= await editor.offers(text.replace("if used(soy", "if used(|"))


async def test_places_are_offered_renamed_and_shown(editor):
    text = """site north, south
market coast
source a { price 2, price 1 at north, storage at north { capacity 5 } }
product p { at north, demand 9 at coast }
lane north -> coast
limit shipped(p, north, coast) + made() at north >= open(north)
"""
    for line, offered in (
        ("source b { price 1 at |", {"north", "south", "coast"}),
        ("lane |", {"north", "south"}),
        ("lane south -> |", {"north", "south", "coast"}),
        ("limit open(|", {"north", "south"}),
    ):
        assert await editor.offers(text + line) == offered
    assert {"lead", "load_cost"} <= await editor.offers(text + "lane south -> coast { |")
    await editor.type(text)
    assert "price 1 at north" in await editor.hover("source |a")
    edits = await editor.rename("lane nor|th", "leeds")
    assert edited(text, edits["feed.tea"]) == text.replace("north", "leeds")
