"""`init --from` writes a model that solves as it stands."""

import json

import pytest
from helpers import near

FEEDS = "Raw material;Cost (EUR/t);Protein (%);Fat (%);Max %\nMaize;210;8;4;100\nSoy;450;46;tr;60\n"
SPEC = "Nutrient,Lower limit,Upper limit\nProtein,17,\nFat,,3.5\nAsh,,9\n"
CHEAPEST = 1000 * (210 + 240 * 9 / 38)


@pytest.mark.parametrize(
    ("files", "cost"),
    [
        ([FEEDS], 210_000),
        ([FEEDS, SPEC], CHEAPEST),
        ([FEEDS + ";;;;\n;Minimum;17;;\n"], CHEAPEST),
        (["Week 9,,,,x\nType,Maize,Soy,,1\nPrice,210,450,,2\nProtein,8,46,,3\nFat,4,0,,4\n", SPEC], CHEAPEST),
        (
            [
                "Site,Code,Name,Cost\nN,1,Maize,210\nN,2,Soy,450\nS,1,Maize,9\n",
                "Code,Feed,Protein,Fat\n2,Soya,46,0\n1,Corn,8,4\n",
                SPEC,
            ],
            CHEAPEST,
        ),
        (
            [
                "Name,Cost\nMaize,210\nSoy,450\n",
                "Food,Test,Result\nMaize,Protein,8\nSoy,Protein,46\nMaize,Fat,4\nSoy,Fat,0\n",
                SPEC,
            ],
            CHEAPEST,
        ),
        ([FEEDS, "Diet,Bound,Protein,Fat\nhen,Min,17,\nhen,Max,,3.5\n"], CHEAPEST),
    ],
)
def test_a_draft_solves(cli, folder, files, cost):
    names = [f"table {index}.csv" for index in range(len(files))]
    for name, content in zip(names, files, strict=True):
        (folder / name).write_text(content)
    assert cli("init", "plans/m.tea", "--from", *names).code == 0
    assert json.loads(cli("solve", "plans/m.tea", "--json").out)["objectives"]["cost"]["value"] == near(cost)


def test_what_is_not_known_is_a_question(cli, folder):
    (folder / "a.csv").write_text(FEEDS)
    (folder / "b.csv").write_text(SPEC)
    cli("init", "m.tea", "--from", "a.csv", "b.csv")
    assert "# What do the sources call `Ash`?" in (folder / "m.tea").read_text()


def test_no_draft_is_written_without_a_price(cli, folder):
    (folder / "b.csv").write_text(SPEC)
    ran = cli("init", "m.tea", "--from", "b.csv")
    assert (ran.code, "has a price" in ran.err, (folder / "m.tea").exists()) == (1, True, False)
