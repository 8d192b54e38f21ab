"""A planner's own layouts. Each must give the LP text of the blocks that it stands for."""

import json

import pytest
from helpers import codes, near, values

from teablend_dsl import ModelError, loads

QUALITIES = "quality protein, fat\n"
SOURCES = """source Maize { price 210, scores { protein 8, fat 4 } }
source Soy { price 450, scores { protein 46, fat 0 } }
"""
PRODUCT = "product feed { demand 2, limit protein >= 17, limit fat <= 3.5 }\n"
PLAIN = "name,price,protein,fat\nMaize,210,8,4\nSoy,450,46,0\n"
PRICES = "name,price\nMaize,210\nSoy,450\n"


@pytest.fixture
def read(tmp_path):
    def model(text, *contents, lets=None):
        for name, content in zip("abc", contents, strict=False):
            (tmp_path / f"{name}.csv").write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        for name in "abc":
            text = text.replace(f"@{name}", f'from "{name}.csv"')
        return loads(text, lets, path=tmp_path / "m.tea")

    return model


@pytest.fixture
def refused(read):
    def errors(*arguments):
        with pytest.raises(ModelError) as caught:
            read(*arguments)
        return [each for each in caught.value.diagnostics if each.severity == "error"]

    return errors


LAYOUTS = {
    "own headers": (
        'sources @a { name = Stoff, price = "Ab Werk" + Fracht, protein = "RP" * 100 / 100, fat = column F }',
        "Nr;Stoff;Ab Werk;Fracht;RP;RP 2\n1;Maize;199,5;10,5;8;4\n2;Soy;440;10;46;0\n",
    ),
    "a row of units": ("sources @a", "name,price,protein,fat\n,EUR/t,%,%\nMaize,210,8,4\nSoy,450,46,0\n"),
    "repeated headers": (
        "sources @a { price = column C }",
        "name,price,price,protein,fat\nMaize,1,210,8,4\nSoy,1,450,46,0\n",
    ),
    "a price by another name": ("sources @a", PLAIN.replace("price", "Preis")),
    "a constant and a let": (
        "let haul = 10\nsources @a { price = price + haul }",
        PLAIN.replace("210", "200").replace("450", "440"),
    ),
    "filters": (
        'sources @a { where Site == "north mill", where Moisture <= 14, where price != empty }',
        "name,Site,Moisture,price,protein,fat\nMaize,North  Mill,12,210,8,4\nMaize,South,12,1,8,4\n"
        "Wet,north mill,15,1,8,4\nNone,north mill,1,,8,4\nSoy,NORTH MILL,14,450,46,0\n",
    ),
    "markers": (
        'sources @a { "tr" means 0, "n.d." means empty }',
        "name,price,protein,fat,supply\nMaize,210,8,4,n.d.\nSoy,450,46,TR,N.D.\n",
    ),
    "empty scores": (
        "sources @a { empty means 0 }",
        "name,price,protein,fat,supply\nMaize,210,8,4,\nSoy,450,46,,\n",
    ),
    "transposed in a range": (
        'sources @a range "B2:D" transposed',
        "x,x,x,x,x\n1,name,Maize,Soy,9\n1,price,210,450,9\n1,protein,8,46,9\n1,fat,4,0,9\n",
    ),
    "a library": ("sources @a\nscores @b", PRICES, "source,protein,fat\nRye,?,#N/A\nSOY,46,0\nmaize,8,4\n"),
    "a library with the prices": ("sources @a\nscores @b", "name\nMaize\nSoy\n", PLAIN + "Rye,1,1,1\n"),
    "a join on a code": (
        "sources @a { id = Code }\nscores @b { id = No, name = Feed }",
        "Code,price\n7,210\nx9,450\n",
        "No,Feed,protein,fat\nX9,Soy,46,0\n8,Rye,1,1\n7,Maize,8,4\n",
    ),
    "the same field twice": ("sources @a\nsources @b", PRICES, PLAIN),
    "a long table": (
        "sources @a\nscores @b { source = Sample, quality = Test, value = Result }",
        PRICES,
        "Sample,Test,Result\nMaize,Protein,8\nSoy,Protein,46\nMaize,Fat,4\nSoy,Fat,0\nSoy,Ash,?\n",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_of_sources(read, layout):
    text, *files = LAYOUTS[layout]
    assert read(f"{QUALITIES}{text}\n{PRODUCT}", *files).lp() == loads(QUALITIES + SOURCES + PRODUCT).lp()


SPECIFICATIONS = {
    "by rows": ("limits @b for feed", "Nutrient,Min,Max\nprotein,17,\nfat,,3.5\nash,,\n"),
    "own words": (
        'limits @b for feed { min = Von, max = Bis, protein = "Rohprotein", only protein, fat }',
        "Stoff;Von;Bis\nRohprotein;17;\nFat;;3,5\nAsche;1;2\n",
    ),
    "a product column": ("limits @b", "product,nutrient,min,max\nFeed,protein,17,\nfeed,fat,,3.5\n"),
    "by columns": ("limits @b { product = Diet }", "Diet,Bound,protein,fat\nfeed,Min,17,\n,Max,,3.5\n"),
    "minima alone": (
        'limits @b for feed { bound min, where Diet == "hen", only protein }\n'
        'limits @b for feed { bound max, where Diet == "hen", only fat }',
        "Diet,protein,fat\npig,12,9\nhen,17,3.5\n",
    ),
    "beside the ingredients": (
        "limits @b for feed",
        "name,price,protein,fat,,Nutrient,Min,Max\nMaize,210,8,4,,protein,17,\nSoy,450,46,0,,fat,,3.5\n",
    ),
}


@pytest.mark.parametrize("layout", SPECIFICATIONS)
def test_a_specification_needs_no_quality_line(read, layout):
    text, content = SPECIFICATIONS[layout]
    ours = read(f"sources @a\n{text}\nproduct feed {{ demand 2 }}", PLAIN, content)
    assert ours.lp().lower() == loads(QUALITIES + SOURCES + PRODUCT).lp().lower()


def test_a_basis_is_a_fraction_whatever_its_unit(read):
    """On dry matter Maize has 10% protein and Soy 50%. Both are 80% dry, so half of each gives 30%."""
    feeds = "name,price,Protein (%),DM (%)\nMaize,200,8,80\nSoy,400,40,80\n"
    text = "sources @a\nlimits @b for feed { basis dm }\nproduct feed { demand 1 }"
    assert values(read(text, feeds, "nutrient,min\nprotein,30\n").solve()) == near([300])


@pytest.mark.parametrize(
    ("line", "price", "product"),
    [
        ("", "Price (EUR/t)", "demand 2 t, limit protein >= 17%, limit fat <= 35 g/kg"),
        ("quality fat in g/kg", "price_per_tonne", "demand 2000, limit protein >= 170 g/kg, limit fat <= 35"),
        (
            "quality fat in ppm",
            "Cost [$/1000 kg]",
            "demand 2e6 g, limit protein >= 16% + 1, limit fat <= 3.5%",
        ),
    ],
)
def test_units_are_converted(read, line, price, product):
    feeds = f'name,{price},protein_pct,"Fat, %DM"\nMaize,210,8,4\nSoy,450,46,0\n'
    text = (
        f"model {{ unit kg }}\nquality protein\n{line or 'quality fat'}\nsources @a\n"
        f"product feed {{ {product} }}"
    )
    plan = read(text, feeds).solve()
    assert values(plan) == near([2 * (210 + 240 * 9 / 38)])
    assert any("from t to kg" in each.message or "to kg" in each.message for each in plan.diagnostics)


def test_a_let_keeps_its_meaning_beside_a_unit_or_a_new_word():
    text = "let t = 2\nlet tolerance = 9\nlet sd = 3\nquality range\n"
    text += (
        "source a { price 220/t, supply 4..tolerance, scores { range sd } }\nproduct p { demand 5, "
        "target range sd }"
    )
    assert values(loads(text).solve()) == near([550, 0])


@pytest.mark.parametrize(("limit", "warned_of"), [("17%", "12%"), ("0.17%", "0.12%")])
def test_cells_that_may_be_fractions_are_asked_about(read, limit, warned_of):
    model = read(
        f"quality protein\nsources @a\nproduct p {{ demand 1, limit protein <= {limit} }}",
        "name,price,Protein (%)\na,1,0.12\nb,2,0.05\n",
    )
    assert f"was read as {warned_of}" in model.warnings[0].message


@pytest.mark.parametrize(
    ("text", "content", "code", "words"),
    [
        ('sources @a { price = "Prize" }', PLAIN, "T503", "`name`, `price`, `protein` and `fat`"),
        ("sources @a { where Site == north }", "name,price,Site\na,1,north\n", "T503", "put it in quotes"),
        ('sources @a { where Site == "east" }', "name,price,Site\na,1,north\n", "T509", "holds `north`"),
        ("sources @a { price = column Z }", PLAIN, "T503", "no column Z"),
        ("sources @a { price = price / fat }", PLAIN, "T304", "divides by zero"),
        ("sources @a { prize = price }", PLAIN, "T203", "Did you mean `price`?"),
        ('sources @a range "C1:A9"', PLAIN, "T301", "not a range"),
        ('sources @a range "A50:C60"', PLAIN, "T502", "ends in row 3"),
        ("sources @a", "Stoff,Wert\na,1\n", "T307", "no column of this table is the price"),
        ("sources @a", "name,Cost,Preis\na,1,2\n", "T307", "`Cost` or `Preis` could be"),
        ("sources @a\nsource a { price 2 }", "name,price\na,1\n", "T204", "stated twice"),
        ("model { unit l }\nsources @a", "name,Price (EUR/kg)\na,1\n", "T314", "density"),
        ("model { unit kg }\nsources @a", "name,Price ($/ton)\na,1\n", "T314", "2,000 lb"),
        ("model { currency EUR }\nsources @a", "name,Price (USD)\na,1\n", "T314", "No currency is converted"),
        ("sources @a { share max = Most }", "name,price,Most\na,1,30\n", "T303", "/ 100"),
        ("source a { price 2 kg }", "", "T314", "does not fit `price`"),
        ("source a { price 2 }\nlimits @a for p", "nutrient,min\nCa,1\n", "T509", "`Ca` has a limit"),
        ("source a { price 2 }\nlimits @a for p { bound min }", "diet,a\nx,1%\ny,2%\n", "T204", "two values"),
    ],
)
def test_a_mistake_gets_one_message(refused, text, content, code, words):
    [error] = refused(text + "\nproduct p { demand 1 }", content)
    assert (error.code, words in f"{error.message} {error.hint}") == (code, True)


def test_hundreds_of_markers_get_one_message(refused):
    rows = "".join(f"s{index},1,tr,{'-' if index % 2 else ''}\n" for index in range(500))
    markers, empty = refused(f"{QUALITIES}sources @a\n{PRODUCT}", "name,price,protein,fat\n" + rows)
    assert "750 cells" in markers.message and '{ "tr" means 0, "-" means 0 }' in markers.hint
    assert "250 scores" in empty.message and "{ empty means 0 }" in empty.hint


def test_a_cell_that_is_never_used_is_no_error(read):
    text = f"{QUALITIES}sources @a\nproduct feed {{ demand 2, limit protein >= 17 }}"
    assert read(text, PLAIN.replace("46,0", "46,#REF!")).warnings == ()


def test_a_column_that_looks_like_a_rule_stands_out(read):
    content = "name,price,Phone,Min %,Depot,Stock (t)\na,1,555,5,x,9\n"
    rest, rule = read("sources @a\nproduct p { demand 1 }", content).warnings
    assert (rest.code, rest.message) == ("T503", "2 columns were not read: `Phone` and `Depot`")
    assert rule.code == "T507" and '{ share min = "Min %", supply = "Stock (t)" }' in rule.hint


def test_a_source_that_no_library_knows_is_a_warning(read):
    text = f"quality protein, fat default 0\nsources @a\nscores @b\n{PRODUCT}"
    [warning] = read(text, PRICES, "source,protein,fat\nSoy,46,0\nMaise,8,4\n").warnings
    assert (warning.code, "`Maise`" in warning.hint) == ("T509", True)


@pytest.mark.parametrize(("name", "encoding"), [("windows-874", "cp874"), ("shift_jis", "cp932")])
def test_a_code_page_by_its_usual_name(read, name, encoding):
    source, price = ("ข้าวโพด", "25") if encoding == "cp874" else ("①玄米茶とほうじ茶", "\\25")
    content = f"name,price\n{source},{price}\n".encode(encoding)
    plan = read(f'sources @a encoding "{name}"\nproduct p {{ demand 1 }}', content).solve()
    assert (plan.sources[0].name, values(plan)) == (source, [25])


def test_japanese_is_not_taken_for_western(refused):
    content = "name,price\nとうもろこし,25\nだいず かす,30\n小麦ふすま,20\n".encode("cp932")
    [error] = refused("sources @a\nproduct p { demand 1 }", content)
    assert 'encoding "cp932"' in error.hint


def test_check_shows_how_a_table_was_understood(cli, folder):
    (folder / "a.csv").write_text("Week 9\nname,Price (EUR/t),Site,Phone\na,210,x,1\nb,9,y,2\n")
    (folder / "m.tea").write_text(
        'model { unit kg }\nsources from "a.csv" { where Site == "x" }\nproduct p { demand 1 }'
    )
    assert "Headers from cell A2. 1 row read, 1 skipped by `where`." in cli("check", "m.tea", "--tables").out
    [table] = json.loads(cli("check", "m.tea", "--tables", "--json").out)["tables"]
    assert [(each["read_as"], each["converted_to"]) for each in table["columns"]] == [
        ("name", None),
        ("price", "kg"),
        ("where", None),
        (None, None),
    ]


def test_a_share_for_a_product_replaces_both_ends():
    text = (
        "source a { price 1, share 10%..30%, share ..50% for q }\nsource b { price 2 }\n"
        "source c { price 9, share 5% }\n"
    )
    plan = loads(text + "product p { demand 100 }\nproduct q { demand 100 }").solve()
    assert [[part.used for part in batch.recipe] for batch in plan.products] == [
        near([30, 65, 5]),
        near([50, 45, 5]),
    ]
    assert codes(plan.diagnostics) == []
