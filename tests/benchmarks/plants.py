"""Made-up tea plants of any size, as a .tea model and as the same data in JSON."""

import json
import random
import re

SIZES = {"usual": (100, 20, 8), "medium": (400, 50, 10), "large": (1000, 100, 12)}
# Yield, cost, and the part of all leaf that comes by.
STEPS = {
    "withering": (0.4, 10, 1.0),
    "rolling": (0.9, 8, 0.4),
    "roasting": (0.8, 9, 0.18),
    "fermenting": (0.6, 12, 0.18),
    "blending": (0.8, 15, 0.25),
}


def plant_data(lots, blends, qualities, seed=7):
    """Lots with middling scores cost more, so cost and quality conflict. Regular time falls short."""
    draw = random.Random(seed)
    names = [f"q{index}" for index in range(qualities)]
    data = {"qualities": names, "products": {}, "sources": {}, "processes": {}}
    for index in range(blends):
        data["products"][f"blend_{index}"] = {
            "demand": draw.randrange(2000, 12000, 100),
            "route": ["withering", "rolling", "fermenting" if index % 2 else "roasting", "blending"],
            "targets": {name: round(draw.uniform(3.5, 6.5), 1) for name in names},
        }
    leaf = 5 * sum(product["demand"] for product in data["products"].values())
    for index in range(lots):
        scores = {name: round(draw.uniform(1, 9), 2) for name in names}
        oddness = sum(abs(score - 5) for score in scores.values()) / qualities
        price = round(90 - 20 * oddness + draw.uniform(-15, 15), 2)
        supply = round(leaf / lots * draw.uniform(1, 5))
        data["sources"][f"lot_{index}"] = {"price": price, "supply": supply, "scores": scores}
    for name, (kept, cost, part) in STEPS.items():
        hours = {"capacity": round(0.9 * part * leaf), "overtime": round(0.6 * part * leaf)}
        data["processes"][name] = {"yield": kept, "cost": cost, **hours, "overtime_cost": 1.5 * cost}
    return data


def _fields(values):
    return ", ".join(f"{name} {value}" for name, value in values.items())


def tea_text(data, kind=None, most_lots=20):
    """With `orders`, each lot has a minimum order and each blend takes `most_lots`. With `chests`, each blend
    takes whole chests, and may miss its demand by 1%.
    """
    lines = [f"quality {', '.join(data['qualities'])}"]
    lines += [f"process {name} {{ {_fields(fields)} }}" for name, fields in data["processes"].items()]
    for index, (name, source) in enumerate(data["sources"].items()):
        fields = {"price": source["price"], "supply": source["supply"]}
        fields |= {"min_order": round(source["supply"] * 0.4)} if kind == "orders" else {}
        fields |= {"step": 40 + index * 7 % 26} if kind == "chests" else {}
        lines.append(f"source {name} {{\n  {_fields(fields)}\n  scores {{ {_fields(source['scores'])} }}\n}}")
    for name, product in data["products"].items():
        within = " within 1%" if kind == "chests" else ""
        fields = [f"demand {product['demand']}{within}"] if "demand" in product else []
        fields += [f"route {' -> '.join(product['route'])}"]
        fields += [f"target {quality} {aim}" for quality, aim in product["targets"].items()]
        fields += [f"limit count() <= {most_lots}"] if kind == "orders" else []
        lines.append(f"product {name} {{\n  " + "\n  ".join(fields) + "\n}")
    return "\n".join([*lines, "minimize cost", "minimize deviation", ""])


def with_bands(text):
    """Each quality must lie within half a point of what was its target, and cost is the one objective."""
    text = text.replace("minimize deviation\n", "")
    return re.sub(r"target (\w+) ([\d.]+)", r"limit \2 - 0.5 <= \1 <= \2 + 0.5", text)


def write_plant(folder, size, kind=None):
    data = plant_data(*size)
    folder.mkdir(parents=True)
    (folder / "plant.json").write_text(json.dumps(data))
    (folder / "plant.tea").write_text(tea_text(data, kind))
    return folder / "plant.tea"


def write_table_plant(folder, lots):
    data = plant_data(lots, 1, 8)
    folder.mkdir(parents=True)
    rows = [["name", "price", "supply", *data["qualities"]]]
    rows += [
        [name, lot["price"], lot["supply"], *lot["scores"].values()] for name, lot in data["sources"].items()
    ]
    (folder / "lots.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    (folder / "plant.tea").write_text(tea_text(data | {"sources": {}}) + 'sources from "lots.csv"\n')
    return folder / "plant.tea"


def write_library_plant(folder, prices):
    """The library has ten rows for each price, joined by a code."""
    draw, names = random.Random(7), [f"q{index}" for index in range(60)]
    folder.mkdir(parents=True)
    library = [["Code", "Feed", *names]]
    library += [
        [row, f"feed {row}", *(round(draw.uniform(1, 9), 2) for _ in names)] for row in range(10 * prices - 1)
    ]
    offered = [["Code", "Cost"], *([10 * row, draw.randint(100, 500)] for row in range(prices))]
    for name, rows in (("library", library), ("prices", offered)):
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    lines = [f"quality {', '.join(names)}", 'sources from "prices.csv" { id = Code, price = Cost }']
    lines += [
        'scores from "library.csv" { id = Code, name = Feed }',
        "product feed { demand 1, limit q0 >= 5 }",
    ]
    (folder / "plant.tea").write_text("\n".join(lines))
    return folder / "plant.tea"


# By step: the strength, and the price against bulk. Minerals and amino acids are about so.
_ADDITIVES = {5: (5, 1), 0.5: (100, 2), 0.05: (300, 10)}


def season_text(periods, ageing):
    """100 stored sources with a life of 3, and 20 products."""
    data, draw = plant_data(100, 20, 4), random.Random(3)
    lines = [
        f"model {{ periods {', '.join(f'w{n}' for n in range(periods))} }}",
        f"quality {', '.join(data['qualities'])}",
    ]
    store = "cost 0.5, life 3" + (", ageing { q0 -0.2 }" if ageing else "")
    for name, source in data["sources"].items():
        prices = [round(source["price"] * draw.uniform(0.8, 1.2), 2) for _ in range(periods)]
        fields = f"price {prices}, supply {source['supply'] // 4}, scores {{ {_fields(source['scores'])} }}"
        lines.append(f"source {name} {{ {fields}, storage {{ {store} }} }}")
    for name, product in data["products"].items():
        limits = ", ".join(
            f"limit {quality} >= {aim - 0.5:.1f}" for quality, aim in product["targets"].items()
        )
        lines.append(f"product {name} {{ demand {product['demand']}, {limits} }}")
    return "\n".join(lines)


def mill_text(weighed, tight=False, seed=5):
    """40 ingredients, 10 feeds and 20 nutrients. Each feed's limits lie around a recipe drawn by chance.

    Half of the ingredients are bulk, with some of every nutrient, and each of the others gives one nutrient.
    Four nutrients have a range and the rest a minimum. In a `tight` mill, all have a range.
    """
    draw, names = random.Random(seed), [f"n{index}" for index in range(20)]
    steps = [5] * 20 + [0.5] * 12 + [0.05] * 8
    scores = [{name: round(draw.uniform(1, 9), 2) for name in names} for _ in range(20)]
    scores += [{only: _ADDITIVES[step][0]} for only, step in zip(names, steps[20:], strict=True)]
    lines = [f"quality {', '.join(names)} default 0"]
    for index, step in enumerate(steps):
        price = draw.uniform(0.15, 0.5) * _ADDITIVES[step][1]
        fields = f"price {price:.3f}, supply {draw.randint(8, 30) * 200 * step}" + (
            f", step {step}" if weighed else ""
        )
        lines.append(f"source s{index} {{ {fields}, scores {{ {_fields(scores[index])} }} }}")
    for index in range(10):
        recipe, limits = [draw.random() * step / (1 if step == 5 else 4) for step in steps], []
        for place, name in enumerate(names):
            usual = sum(part * each.get(name, 0) for part, each in zip(recipe, scores, strict=True)) / sum(
                recipe
            )
            most = f" <= {1.25 * usual:.3f}" if tight or place < 4 else ""
            limits.append(f"limit {0.93 * usual:.3f} <= {name}{most}")
        lines.append(
            f"product f{index} {{ demand {2000 * draw.randint(4, 15)}, batch 2000, {', '.join(limits)} }}"
        )
    return "\n".join(lines)


def varying_text(with_confidence, keeps_targets=False, size=SIZES["usual"]):
    """A plant with an sd for every score, and a minimum half a point below each target."""
    text, draw = tea_text(plant_data(*size)), random.Random(9)
    text = re.sub(
        r"(?<=[{,] )(q\d [\d.]+)", lambda score: f"{score[1]} sd {draw.uniform(0.1, 0.6):.2f}", text
    )
    sure = " with 95%" if with_confidence else ""
    kept = r"\g<0>, " if keeps_targets else ""
    text = re.sub(
        r"target (\w+) ([\d.]+)",
        lambda aim: f"{aim.expand(kept)}limit {aim[1]} >= {float(aim[2]) - 0.5:.1f}{sure}",
        text,
    )
    return text if keeps_targets else text.replace("minimize deviation", "")


def write_futures(folder, count, with_limits, contracts=20):
    """The usual plant with cost alone. A contract is a lot at today's price, whose rest is sold at a loss.

    `with_limits` holds each quality within half a point of its target, which otherwise asks nothing.
    """
    data, draw = plant_data(*SIZES["usual"]), random.Random(7)
    text = tea_text(data).replace("minimize deviation\n", "")
    text = with_bands(text) if with_limits else text
    markets = iter(range(1000))
    text = re.sub(r"price [\d.]+", lambda it: f"{it[0]} * market_{next(markets) % 4}", text)
    text = re.sub(r"demand \d+", r"\g<0> * sales", text)
    lines = [text, "let sales = 1", *(f"let market_{each} = 1" for each in range(4))]
    for name, lot in sorted(data["sources"].items(), key=lambda each: each[1]["price"])[: 2 * contracts : 2]:
        terms = f"price {lot['price']}, supply {2 * lot['supply']}, surplus {lot['price'] * 0.6:.2f}"
        lines.append(
            f"source {name}_ahead {{ {terms}, group contracts, scores {{ {_fields(lot['scores'])} }} }}"
        )
    rows = ["name,sales," + ",".join(f"market_{each}" for each in range(4))]
    for number in range(count):
        factors = [draw.uniform(0.7, 1.15), *(draw.uniform(0.7, 1.3) for _ in range(4))]
        rows.append(f"s{number}," + ",".join(f"{each:.3f}" for each in factors))
    folder.mkdir(parents=True)
    (folder / "futures.csv").write_text("\n".join(rows))
    (folder / "plant.tea").write_text(
        "\n".join([*lines, 'scenarios from "futures.csv"', "commit bought(contracts)\n"])
    )
    return folder / "plant.tea"


def chests_text(seed=1, with_targets=False):
    """60 lots in whole chests of 48 to 60 kg, scored in half points, for 8 blends."""
    draw, names = random.Random(seed), ("colour", "briskness", "strength", "flavour")
    lines = ["model { unit kg, currency USD }", f"quality {', '.join(names)}"]
    for index in range(60):
        chest, scores = draw.randint(48, 60), {name: draw.randint(6, 19) / 2 for name in names}
        price = 0.8 + 0.09 * sum(scores.values()) + draw.uniform(-0.3, 0.3)
        terms = f"price {price:.2f}, supply {chest * draw.choice([20, 40])}, step {chest}"
        lines.append(f"source lot{index} {{ {terms}, scores {{ {_fields(scores)} }} }}")
    for index in range(8):
        rule = "target {} {}" if with_targets else "limit {} >= {}"
        rules = ", ".join(rule.format(name, draw.randint(11, 15) / 2) for name in names)
        lines.append(f"product blend{index} {{ demand {500 * draw.randint(4, 12)} within 0..1%, {rules} }}")
    return "\n".join(lines)


def varying_mill_text(seed=5):
    """Eight feeds of the mill, with a spread on six nutrients, whose floors must hold with 90%."""
    draw, lines = random.Random(seed), mill_text(False, seed=seed).splitlines()[:-2]
    for index, line in enumerate(lines[1:], 1):
        if line.startswith("source"):
            lines[index] = re.sub(
                r"\bn[4-9] ([\d.]+)",
                lambda it: f"{it[0]} sd {float(it[1]) * draw.uniform(0.03, 0.1):.3f}",
                line,
            )
        else:
            lines[index] = re.sub(r"<= n[4-9]\b", r"\g<0> with 90%", line)
    return "\n".join(lines)
