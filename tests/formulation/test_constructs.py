import re

import pytest
from constructs import CONSTRUCTS
from helpers import codes, errors, highs_optimum, near, optimum, other_optima

from teablend_dsl import loads
from teablend_dsl.language.calls import CALLS
from teablend_dsl.language.schema import FIELDS
from teablend_dsl.plant.forms import MeasureKind

# The planner writes these as `used`, as a quality, and as `change`.
_NOT_WRITTEN = [MeasureKind.TAKEN, MeasureKind.HELD, MeasureKind.SWAPPED]


def present(text):
    return re.sub("[«»]", "", text)


@pytest.mark.parametrize("name", CONSTRUCTS)
def test_the_construct_binds(name, snapshot):
    text, with_it, without_it = CONSTRUCTS[name]
    assert with_it != without_it
    assert optimum(present(text)) == near(with_it)
    absent = re.sub("«.*?»", "", text, flags=re.S)
    if without_it is None:
        assert codes(errors(absent)) == ["T308"]
    else:
        assert optimum(absent) == near(without_it)
    assert present(text) + "\n" + loads(present(text)).lp() == snapshot


@pytest.mark.parametrize("name", CONSTRUCTS)
def test_three_solvers_read_its_file_alike(name, tmp_path, program):
    text, expected, _ = CONSTRUCTS[name]
    [path] = loads(present(text)).compile(tmp_path)
    assert [highs_optimum(path), *other_optima(path, program)] == near([expected] * 3)


def test_every_field_and_measure_has_a_construct():
    marked = " ".join(
        name + " " + " ".join(re.findall("«(.*?)»", case[0], re.S)) for name, case in CONSTRUCTS.items()
    )
    fields = {name for kind in FIELDS.keys() - {"model", "objective", "solve"} for name in FIELDS[kind]}
    assert {*fields, *CALLS, *MeasureKind}.difference(_NOT_WRITTEN).difference(
        re.findall(r"\w+", marked)
    ) == {"note", "load_order"}  # they change no plan


def test_a_model_without_whole_number_fields_is_a_pure_lp():
    whole = re.compile(
        "min_order|lot|order_cost|change_cost|setup_cost|min_use|count|any|step|open_cost|from|beyond"
        r"| or | if |fixed_cost|load_cost|open\("
    )
    for text, _, _ in CONSTRUCTS.values():
        has_integers = bool(re.search("^(Binaries|Generals)$", loads(present(text)).lp(), re.MULTILINE))
        assert has_integers == bool(whole.search(text.replace("discount", "")))


def test_a_choice_is_bounded_by_what_the_demand_can_use():
    text = "source a { price 1, supply 1e9, yield 50%, order_cost 5 }\nproduct p { demand 10 }"
    assert "2 blend_a_p - 20 order_a <= 0" in loads(text).lp()
