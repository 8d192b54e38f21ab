"""Made-up Solver workbooks. Each optimum is worked out by hand."""

import json
import random

import numpy as np
import pytest
import xlsxwriter
from helpers import near, tiers, values
from scipy.optimize import linprog

from teablend_dsl import load

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}
GRAINS = [
    ["Grain", "Price", "Protein", "Take"],
    ["Oat", 200, 10, 50],
    ["Pea", 300, 22, 50],
    ["Lupin", 420, 34, 0],
]
OUTLAY = ["Outlay", ("=SUMPRODUCT(B2:B4,D2:D4)", 25_000)]
WEIGHT = ["Weight", ("=SUM(D2:D4)", 100), 100]


def write_book(rows, changing, goal, rules, more=None, **names):
    """A cell that is a pair is a formula with its stored value. `goal` is a cell and 1 to maximise, or 2."""
    with xlsxwriter.Workbook("b.xlsx") as book:
        for title, content in {"My mix": rows, **(more or {})}.items():
            page = book.add_worksheet(title)
            for (row, column), cell in (
                ((r, c), v) for r, line in enumerate(content) for c, v in enumerate(line)
            ):
                if isinstance(cell, tuple):
                    page.write_formula(row, column, cell[0], None, cell[1])
                elif cell is not None:
                    page.write(row, column, cell)

        def here(text):
            return f"'My mix'!{text}" if str(text)[0].isupper() and "!" not in text else text

        stated = {"adj": here(changing), "opt": here(goal[0]), "typ": goal[1], "num": len(rules), "neg": 1}
        for number, (left, relation, right) in enumerate(rules, 1):
            stated |= {
                f"lhs{number}": here(left),
                f"rel{number}": RELATIONS[relation],
                f"rhs{number}": here(right),
            }
        for name, text in (stated | names).items():
            book.define_name(f"'My mix'!solver_{name}", f"={text}")


@pytest.fixture
def brought(cli, folder):
    def run(*arguments, **named):
        write_book(*arguments, **named)
        (folder / "m.tea").unlink(missing_ok=True)
        ran = cli("init", "m.tea", "--from", "b.xlsx", "--json")
        assert ran.code == 0, ran.out
        return json.loads(ran.out)

    return run


def mash(strength, *more):
    return [*GRAINS, OUTLAY, WEIGHT, ["Strength", strength, 16], *more], "D2:D4", ("B5", 2)


@pytest.mark.parametrize(
    ("formula", "stored", "right"),
    [
        ("=SUMPRODUCT(C2:C4,D2:D4)/C6", 16, "C7"),
        ("=SUMPRODUCT(C2:C4*D2:D4)/B6", 16, "C7"),
        ("=(C2*D2+C3*D3+C4*D4)/AVERAGE(D2:D4)/3", 16, 16),
        ("=SUMPRODUCT(C2:C4,D2:D4)-C7*SUM(D2:D4)", 0, 0),
        ("=SUMPRODUCT(C:C,D:D)*1%", 16, "C7"),
    ],
)
def test_a_blend_reads_like_one_and_takes_its_numbers_from_the_workbook(brought, formula, stored, right):
    rules = [("B6", "=", "C6"), ("B7", ">=", right)]
    found = brought(*mash((formula, stored)), rules)
    assert (found["solver"]["form"], found["solver"]["is_proved"], found["diagnostics"]) == (
        "blend",
        True,
        [],
    )
    assert "demand 100" in found["text"] and "limit Protein >= 16 " in found["text"]
    rows, *rest = mash((formula, stored))
    write_book([rows[0], ["Oat", 100, 10, 50], *rows[2:]], *rest, rules)
    assert values(load("m.tea").solve()) == near([75 * 100 + 25 * 420])


def test_both_answers_are_printed(cli):
    rows, *rest = mash(("=SUMPRODUCT(C2:C4,D2:D4)/C6", 16))
    write_book(rows, *rest, [("B6", "=", "C6"), ("B7", ">=", 12.4)])
    said = " ".join(cli("init", "m.tea", "--from", "b.xlsx").out.split())
    assert (
        "give 25,000 for Outlay, as in the sheet" in said
        and "Outlay (B5) 25,000 22,000 Oat (D2) 50 80" in said
    )


def test_a_grid_of_sources_by_products_with_numbers_on_another_sheet(brought):
    data = [
        ["Oil", "Cost", "Octane", "Stock"],
        ["Light", 3, 100, 40],
        ["Heavy", 1, 80, 100],
        ["Sour", 2, 70, 9],
    ]
    rows = [
        [None, "Super", "Plain"],
        *([name, 0, 0, (f"=B{n}+C{n}", 0)] for n, name in enumerate(["Light", "Heavy", "Sour"], 2)),
    ]
    rows += [
        ["Made", ("=SUM(B2:B4)", 0), ("=SUM(C2:C4)", 0)],
        [
            "Octane",
            *((f"=SUMPRODUCT(Data!$C2:$C4,{c}2:{c}4)-{low}*{c}5", 0) for c, low in (("B", 90), ("C", 80))),
        ],
        ["Profit", ("=6*B5+2*C5-SUMPRODUCT(D2:D4,Data!B2:B4)", 0)],
    ]
    found = brought(
        rows, "B2:C4", ("B7", 1), [("D2:D4", "<=", "Data!D2:D4"), ("B6:C6", ">=", 0)], {"Data": data}
    )
    assert all(
        each in found["text"]
        for each in ("supply = Stock", "product Super", "limit Octane >= 90", "maximize profit")
    )
    assert values(load("m.tea").solve()) == near([80 * 4 + 60 * 1])


def test_whole_yes_or_no_and_signed_cells_are_kept(brought):
    rows = [
        ["Chairs", 0],
        ["Saw", 0],
        ["Loan", 0],
        ["Gain", ("=3*B1-4*B2-B3+1", 1)],
        ["Wood", ("=2*B1-9*B2", 0)],
    ]
    rules = [
        ("B1", "int", "integer"),
        ("B2", "bin", "binary"),
        ("B5", "<=", 0),
        ("B3", ">=", -2.5),
        ("B1", "<=", "1E+30"),
    ]
    found = brought(rows, "B1:B3", ("B4", 1), rules)
    assert (found["solver"]["form"], found["diagnostics"]) == ("limits", [])
    assert [each["found"] for each in found["solver"]["cells"]] == near([4, 1, -2.5])
    assert values(load("m.tea").solve()) == near([12 - 4 + 2.5 + 1])


def test_a_stale_name_is_passed_over_and_a_value_can_be_sought(brought):
    rows, changing, goal = mash(("=SUMPRODUCT(C2:C4,D2:D4)/C6", 16))
    found = brought(rows, changing, goal, [("B6", "=", "C6"), ("B7", ">=", "C7")], num=1)
    assert found["solver"]["objective"]["found"] == near(20_000)
    found = brought(rows, changing, ("B5", 3), [("B6", "=", "C6")], val=42_000)
    assert [each["found"] for each in found["solver"]["cells"]] == near([0, 0, 100])


@pytest.mark.parametrize(
    ("formula", "rule", "said"),
    [
        ("=D2*D3", ("B7", ">=", 1), "B7 multiplies changing cells"),
        ("=2*B8", ("B7", ">=", 1), "B8 uses SQRT"),
        ("=MAX(D2:D4)", ("B7", "<=", 70), "B7 takes the MAX"),
        ('=INDIRECT("D2")', ("B7", ">=", 1), "B7 uses INDIRECT"),
        ("=B7+D2", ("B7", ">=", 1), "B7 refers to itself"),
        ("=SUM(A1:XFD1000000)", ("B7", ">=", 1), "more than 500,000 cells"),
        ("=" + "(" * 60 + "D2" + ")" * 60, ("B7", ">=", 1), "nested too deep"),
        ("=D2", ("#REF!", ">=", 1), "#REF!"),
        ("=D2", ("D2:D4", "dif", "alldifferent"), "all different"),
    ],
)
def test_what_cannot_be_followed_is_a_warning_on_every_run(brought, formula, rule, said):
    brought(*mash((formula, 1), ["Root", ("=SQRT(D2)", 7)]), [("B6", "=", "C6"), rule])
    [warning] = load("m.tea").solve().diagnostics
    assert "constraint 2" in warning.message and said in warning.message


def test_a_stored_objective_that_does_not_follow_is_said(brought):
    found = brought([*GRAINS, ["Outlay", (OUTLAY[1][0], 7)], WEIGHT], "D2:D4", ("B5", 2), [("B6", "=", "C6")])
    assert not found["solver"]["is_proved"] and "B5 holds 7" in found["diagnostics"][0]["message"]


@pytest.mark.parametrize(("length", "is_followed"), [(1_500, True), (2_500, False)])
def test_a_long_chain_of_cells(brought, length, is_followed):
    rows = [["x", 0], *([None, (f"=B{n}+1", n)] for n in range(1, length))]
    found = brought(rows, "B1", (f"B{length}", 2), [])
    assert found["solver"]["is_proved"] == is_followed and ("formulas deep" in found["text"]) != is_followed


@pytest.mark.parametrize("seed", tiers(8, 60))
def test_a_random_sheet_has_the_optimum_of_its_own_numbers(brought, seed):
    pick = random.Random(seed)
    count, table = 4, np.array([[pick.randint(1, 30) for _ in range(4)] for _ in range(3)])
    rows = [
        ["Item", *"abcd"],
        ["Take", *[0] * count],
        *([f"row {n}", *line.tolist()] for n, line in enumerate(table)),
    ]
    rows += [[f"sum {n}", (f"=SUMPRODUCT(B{n + 3}:E{n + 3},B2:E2)", 0)] for n in range(3)] + [
        ["all", ("=SUM(B2:E2)", 0)]
    ]
    ends = [float(np.mean(line)) * 10 for line in table]
    senses, is_fixed = [pick.choice(["<=", ">="]) for _ in range(2)], pick.random() < 0.7
    rules = [(f"B{n + 7}", senses[n], ends[n + 1]) for n in range(2)] + [
        ("B9", "=" if is_fixed else "<=", 10)
    ]
    kind, ways = pick.choice([1, 2]), np.array([1 if each == "<=" else -1 for each in senses])
    above = np.vstack([table[1:] * ways[:, None], np.ones(count), -np.ones(count) * is_fixed])
    best = linprog(table[0] * (-1) ** kind, above, [*(ends[1:] * ways), 10, -10 * is_fixed])
    found = brought(rows, "B2:E2", ("B6", kind), rules)
    assert [*values(load("m.tea").solve()), found["solver"]["objective"]["found"]] == near(
        [abs(best.fun)] * 2
    )
