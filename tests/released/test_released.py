"""What was written against a release, or saved by one, keeps working."""

import json
import shutil

import pytest
from helpers import ROOT, near, values
from released.surface import surface
from workbenches import MILL, PRICES, mill_cost

from teablend_dsl import Session, load, loads

HERE = ROOT / "tests" / "released"


@pytest.mark.parametrize("promises", ["surface.json", "1849f04/surface.json"])
def test_flags_exit_codes_json_keys_and_python_names_stay(promises):
    ours = surface()
    lost = {
        name: sorted(set(promised) - set(ours.get(name, ())))
        for name, promised in json.loads((HERE / promises).read_text()).items()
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


def test_the_edits_of_format_1_all_fit(folder):
    shutil.copytree(HERE / "mill.workbench", folder / "mill.workbench")
    (folder / "mill.tea").write_text(MILL)
    (folder / "prices.csv").write_text(PRICES)
    session = Session("mill.tea", edits=True)
    assert len({each.kind for each in session.outline.desk.edits}) == 7
    assert not session.outline.desk.unfit
    assert values(session.solve()) == near([mill_cost(maize=0.19, soy=0.48, bran=0, order=6_000, protein=18)])


# Each folder holds a release's own examples, with the answers and the Recipes table that it gave.
RELEASES = ("c6cba25", "1849f04")
ANSWERS = [
    pytest.param(release, command, answer, id=f"{release} {command}")
    for release in RELEASES
    for command, answer in json.loads((HERE / release / "answers.json").read_text()).items()
]


@pytest.mark.parametrize(("release", "command", "answer"), ANSWERS)
def test_a_releases_models_and_flags_give_its_answers(release, command, answer, cli):
    model, *flags = command.split()
    ran = cli("solve", HERE / release / model, *flags, "--json")
    found = {name: each["value"] for name, each in json.loads(ran.out).get("objectives", {}).items()}
    assert (ran.code, found) == (answer["exit"], near(answer["values"], rel=2e-5))


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_recipes_table_is_read(release):
    text = 'include "thai_tea.tea"\nrecipes from "recipes.csv"\nlimit change <= 0.0001%'
    plan = loads(text, path=HERE / release / "model.tea").solve(objective="cost")
    assert values(plan)[0] == near(5_104_149, rel=1e-5)
