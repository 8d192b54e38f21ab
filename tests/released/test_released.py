"""What was written against a release, or saved by one, keeps working."""

import json

import pytest
from helpers import ROOT, near, values
from released.surface import surface

from teablend_dsl import load, loads

HERE = ROOT / "tests" / "released"


def test_flags_exit_codes_json_keys_and_python_names_stay():
    ours = surface()
    lost = {
        name: sorted(set(promised) - set(ours.get(name, ())))
        for name, promised in json.loads((HERE / "surface.json").read_text()).items()
    }
    assert {name: items for name, items in lost.items() if items} == {}


@pytest.mark.parametrize(("name", "expected"), [("bound", [5200, 500]), ("floor", [4720, 680])])
def test_a_saved_choice_gives_the_plan_that_it_was_saved_from(name, expected):
    text = (HERE / "plant.tea").read_text() + f'include "{name}_choice.tea"'
    assert values(loads(text, path=HERE / "model.tea").solve()) == near(expected)


def holds(new, old):
    if isinstance(old, dict):
        return all(holds(new[key], old[key]) for key in old if key != "file")
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (near(old) if isinstance(old, float) else old)


def test_a_saved_plan_is_part_of_the_plan_of_today():
    assert holds(
        load(HERE / "plant.tea").solve(objective="cost").to_dict(),
        json.loads((HERE / "plan.json").read_text()),
    )
