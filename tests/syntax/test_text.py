"""Model files as people save and type them."""

import re

import pytest
from helpers import TEA, codes, errors, highs_optimum, near, optimum, other_optima

from teablend_dsl import ModelError, SettingError, load, loads
from teablend_dsl.diagnostics import ceilings

TEXT = TEA.read_text("utf-8")
SMALL = "source a { price 2 }\nproduct p { demand 10 }\n"
SAVINGS = {
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no last line end": TEXT.rstrip().encode(),
    "non-breaking spaces": TEXT.replace(" ", "\xa0").encode(),
    "tabs": TEXT.replace("  ", "\t").encode(),
    "curly quotes": re.sub('"(.*?)"', "“\\1”", TEXT).encode(),
    "arrows": TEXT.replace("->", "→").encode(),
    "braces on their own lines": TEXT.replace(" {", "\n{").encode(),
}
NAMES = [
    "free",
    "e1",
    "NaNO3",
    '"a b"',
    "a_b",
    "ชาเขียว",
    "ชาเขยว",
    "end",
    "st",
    "bin",
    "inf",
    "price",
    '"x]\\ >= 1"',
    "n" * 150,
    "n" * 151,
]


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_saving_gives_the_same_model(saving, tmp_path):
    (tmp_path / "m.tea").write_bytes(SAVINGS[saving])
    model = load(tmp_path / "m.tea")
    assert (model.lp(), model.warnings) == (load(TEA).lp(), ())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("8_800", 8800),
        ("1e-3", 0.001),
        ("40%", 0.4),
        ("2 + 3 * 4", 14),
        ("(2 + 3) * 4", 20),
        ("2 ^ 3 ^ 2", 512),
        ("-2 ^ 2", -4),
        ("2 ^ -1", 0.5),
        ("8 / 4 / 2", 1),
        ("10 − 3 - 2", 5),
        ("later * 2", 6),
    ],
)
def test_arithmetic(text, value):
    assert optimum(f"source a {{ price {text} }}\nproduct p {{ demand 1 }}\nlet later = 3") == near(value)


def test_awkward_names_reach_every_solver(tmp_path, program):
    lines = [f"source {name} {{ price {price}, supply 2, lot 1 }}" for price, name in enumerate(NAMES, 1)]
    model = loads("\n".join([*lines, f"product e2 {{ demand {2 * len(NAMES) - 1} }}"]))
    [path] = model.compile(tmp_path)
    assert [highs_optimum(path), *other_optima(path, program)] == near([len(NAMES) ** 2] * 3)
    assert [each.name for each in model.solve().sources] == [name.strip('"') for name in NAMES]
    body = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("\\")]
    assert all(line.isascii() and len(line) < 560 for line in body)


def test_names_compare_after_normalisation():
    assert optimum("source caf\u00e9 { price 2, supply 4 }\nproduct p { limit used(cafe\u0301) >= 3 }") == 6


def test_a_source_may_carry_a_quality_of_its_own_name():
    assert (
        optimum(
            "quality salt\nsource salt { price 2, scores { salt 1 } }\n"
            "product p { demand 3, limit salt >= 1 }"
        )
        == 6
    )


def test_a_trace_element_is_not_lost():
    text = "quality se\nsource corn { price 1, scores { se 1e-11 } }\n"
    text += "source premix { price 101, scores { se 1.00001e-6 } }\n"
    assert optimum(text + "product feed { demand 1000, limit se >= 1.01e-9 }") == near(1100)


def test_includes_are_relative_and_read_once(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a.tea").write_text('include "b.tea"\nsource a { price x }')
    (tmp_path / "data" / "b.tea").write_text("let x = 2")
    model = loads(
        'include "data/a.tea"\ninclude "data\\b.tea"\nproduct p { demand 5 }',
        {"x": "1 + 2"},
        tmp_path / "m.tea",
    )
    assert model.solve().objectives["cost"].value == 15


def test_every_error_of_meaning_comes_in_one_run():
    text = """quality color
    process dry { yeild 40% }
    source a { price 1 / 0, supply -1, scores { colour 3 } }
    source b { supply 5 }
    product p { demand 10, route dri }
    limit made(p) * made(p) <= 4
    """
    found = errors(text)
    assert [(each.span.line, str(each.code)) for each in found] == [
        (2, "T203"),
        (3, "T304"),
        (3, "T302"),
        (3, "T201"),
        (4, "T307"),
        (5, "T201"),
        (6, "T401"),
    ]
    assert [found[index].hint for index in (0, 3, 5)] == [
        f"Did you mean `{name}`?" for name in ("yield", "color", "dry")
    ]


@pytest.mark.parametrize(
    ("limit", "code", "term"),
    [
        ("2 + q * used(a) <= 4", "T401", "q * used(a)"),
        ("1 + q + used(a) <= 4", "T402", "q"),
        ("count(a) <= count(b)", "T404", "count(b)"),
        ("q / share(a) + share(b) <= 4", "T401", "q / share(a) + share(b)"),
    ],
)
def test_an_error_points_at_its_term(limit, code, term):
    text = (
        "quality q default 1\nsource a { price 1 }\nsource b { price 1 }\nproduct p { demand 1..9, limit %s }"
    )
    assert [(str(each.code), each.span.text) for each in errors(text % limit)] == [(code, term)]


@pytest.mark.parametrize(
    ("number", "spelling"), [("8,800", "`8_800`"), ("12,5", "`12.5`"), ("1 000 000", "`1_000_000`")]
)
def test_a_misspelt_number_is_shown_rightly(number, spelling):
    assert spelling in errors(SMALL.replace("10", number))[0].hint


@pytest.mark.parametrize(
    ("content", "code"),
    [(b"", "T003"), (b"# only this", "T003"), (bytes(range(256)), "T002"), (None, "T001")],
)
def test_a_file_that_is_no_model(content, code, tmp_path):
    if content is not None:
        (tmp_path / "m.tea").write_bytes(content)
    with pytest.raises(ModelError) as caught:
        load(tmp_path / "m.tea")
    assert codes(caught.value.diagnostics) == [code]


@pytest.mark.parametrize("ceiling", ["MODEL_BYTES", "FLOWS", "COEFFICIENTS", "OBJECTIVES", "NESTING"])
def test_each_ceiling_is_enforced(ceiling, monkeypatch):
    monkeypatch.setattr(ceilings, ceiling, 1)
    with pytest.raises(ModelError, match="T004"):
        load(TEA)


def test_long_chains_need_no_recursion():
    lets = (
        "".join(f"let x{index} = x{index + 1} + 1\n" for index in range(3000))
        + "let x3000 = "
        + " + ".join("1" * 3000)
    )
    assert optimum(SMALL.replace("price 2", "price x0") + lets) == 60_000


@pytest.mark.parametrize("lets", [{"y": 1}, {"x": "8,800"}, {"x": "1 }"}, {"x": float("nan")}])
def test_a_wrong_override(lets):
    with pytest.raises(SettingError):
        loads(SMALL + "let x = 1", lets)


def test_plain_scores_and_arithmetic_mix_in_one_list():
    text = "quality a, b, c, d, e\nproduct p { demand 1 }\n"
    text += "source s { price 1, scores { a 1,b 2.5% , c 2 * 3, d 1e2, e 5 } }"
    assert loads(text).solve().products[0].quality == {"a": 1, "b": 0.025, "c": 6, "d": 100, "e": 5}
    [unknown] = errors(text.replace(",b 2.5", ",bb 2.5"))
    assert (unknown.span.line, unknown.span.column, unknown.span.text) == (3, 34, "bb")
    assert codes(errors(text.replace("a 1,", "a 1,5,"))) == ["T103"]


def test_one_mistake_is_one_message():
    assert codes(errors("let a = a\n" + SMALL.replace("price 2", "price a"))) == ["T205"]
