"""For every example, each writer gives the figures of the JSON. Each is read back from its output."""

import csv
import json
import re
from html import unescape

import openpyxl
import pytest
from helpers import ROOT
from pages import rows

from teablend_dsl import load
from teablend_dsl.results.futures import in_scenario

EXAMPLES = sorted((ROOT / "models").glob("*.tea"))
# For each kind of figure: its sheet and heading, and its records and key.
PLACES = {
    "bought": ("Purchases", ["Source"], "Buy", "sources", "bought"),
    "used": ("Recipes", ["Product", "Source"], "Use", "recipes", "used"),
    "quality": ("Quality", ["Product", "Quality"], "Achieved", "qualities", "value"),
    "regular": ("Process load", ["Process"], "Regular", "processes", "regular"),
}


def placed(row, name):
    place = row.get("place") or row.get("Place")
    return f"{bare(row[name])} at {place}" if place else bare(row[name])


def from_json(plan):
    blends = [*plan["products"], *plan["mixes"]]
    found = {("bought", each["period"], placed(each, "name")): each["bought"] for each in plan["sources"]}
    found |= {
        ("regular", each["period"], placed(each, "name")): each["regular"] for each in plan["processes"]
    }
    for blend in blends:
        where = blend["period"], placed(blend, "name")
        found |= {("used", *where, part["source"]): part["used"] for part in blend["recipe"]}
        found |= {("quality", *where, name): value for name, value in blend["quality"].items()}
    return found


def bare(text):
    return re.sub(r" \([^()]*\)$", "", text)


def from_sheets(read):
    for kind, (sheet, names, heading, *_) in PLACES.items():
        header, *lines = read(sheet)
        for line in lines:
            row = dict(zip(map(bare, header), line, strict=True))
            yield (
                (kind, row.get("Period"), placed(row, names[0]), *(bare(row[name]) for name in names[1:])),
                float(row[heading]),
            )


def from_records(tables):
    for kind, (_, names, _, table, key) in PLACES.items():
        for row in tables[table]:
            first, *others = map(str.lower, names)
            yield (kind, row.get("period") or None, placed(row, first), *map(row.get, others)), row[key]


def notebook_tables(html):
    for name, table in re.findall(r"<summary>(\w+)</summary><table>(.*?)</table>", html):
        header, *lines = (
            [*map(unescape, re.findall(r"<t[hd]>(.*?)</t", each))]
            for each in re.findall("<tr>(.*?)</tr>", table)
        )
        yield name.lower(), [dict(zip(header, line, strict=True)) for line in lines]


def from_page(page, periods):
    for period in periods:
        if period:
            page.select_option("#period", period)
        yield from ((("bought", period, name), text) for name, text, *_ in rows(page, "#purchases"))
        yield from ((("regular", period, name), text) for name, text, *_ in rows(page, "#loads"))
        for number, title in enumerate(page.locator("#recipes h3").all_text_contents(), 1):
            for kind, place in (("used", 1), ("quality", 2)):
                found = rows(page, f"#recipes .card:nth-child({number}) > .scroll:nth-of-type({place})")
                yield from (
                    ((kind, period, title.rpartition(": ")[0], name), text) for name, text, *_ in found
                )


def from_terminal(text, periods):
    """A table is a header and its rows. With periods, the header says which each column holds."""
    section = re.compile(r"(Buy|Run|Make|Mix|Tank)\b ?(.*?)(?:: .*| \(.*\))?")
    verb = name = header = None
    for line in text.splitlines():
        label, *cells = re.split(r" {2,}", line[2:])
        if line and line[0] != " ":
            verb, name = found.groups() if (found := section.fullmatch(line)) else (None, None)
        elif cells and (label in ("source", "process", "quality", "limit") or cells[0] in periods):
            header = [label, *cells]
        elif verb and label and cells:
            for period, cell in zip(header[1:], cells, strict=True) if periods[0] else [(None, cells[0])]:
                if verb in ("Buy", "Run"):
                    yield ("bought" if verb == "Buy" else "regular", period, label), cell
                elif header[0] == "source" or label.startswith(("use ", "add ")):
                    yield ("used", period, name, re.sub("^(use|add) ", "", label)), cell
                else:
                    yield ("quality", period, name, label), cell


def assert_exact(found, expected):
    assert {key: value for key, value in keyed(found).items() if value} == pytest.approx(
        {key: value for key, value in expected.items() if value}, rel=1e-10
    )


def keyed(found):
    """A writer labels a quality with its basis."""
    return {(*key[:-1], key[-1].removesuffix(" of dm")): value for key, value in dict(found).items()}


def assert_printed(found, expected, units):
    """Each figure is there, and right to its last digit."""
    found = keyed(found)
    for key, value in ((key, value) for key, value in expected.items() if abs(value) > 1e-6):
        digits = re.match(r"-?[\d,]+\.?(\d*)", found[key])
        value *= 100 if key[0] == "quality" and units.get(key[-1]) == "fraction" else 1
        assert float(digits[0].replace(",", "")) == pytest.approx(value, rel=5.1e-4), key
        assert abs(float(digits[0].replace(",", "")) - value) <= 0.501 * 10 ** -len(digits[1]), key


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_all_writers_give_the_same_figures(path, cli, folder, report):
    flags = ["--scenario", "usual"] * ("scenario usual" in path.read_text("utf-8"))
    document = json.loads(cli("solve", path, *flags, "--json", "--xlsx", "plan.xlsx", "--csv", "plan").out)
    expected, units = from_json(document), document["quality_units"]
    periods = list(dict.fromkeys(each["period"] for each in document["products"]))

    def csv_file(name):
        return csv.reader(
            (folder / "plan" / f"{name.lower().replace(' ', '_')}.csv").read_text("utf-8-sig").splitlines()
        )

    book, plan = openpyxl.load_workbook(folder / "plan.xlsx"), load(path).solve()
    plan = in_scenario(plan, "usual") if flags else plan
    assert_exact(from_sheets(csv_file), expected)
    assert_exact(from_sheets(lambda name: book[name].values), expected)
    assert_exact(from_records(plan.tables()), expected)
    notebook = dict.fromkeys(plan.tables(), ()) | dict(notebook_tables(plan._repr_html_()))
    assert_printed(from_records(notebook), expected, units)
    assert_printed(from_terminal(cli("solve", path, *flags).out, periods), expected, units)
    # A tank to which nothing is added has its scores in a chart, and no card.
    idle = {(each["period"], each["name"]) for each in document.get("tanks", ()) if not each["added"]}
    expected = {key: value for key, value in expected.items() if key[1:3] not in idle}
    assert_printed(from_page(report(path, *flags, "--points", "2"), periods), expected, units)
