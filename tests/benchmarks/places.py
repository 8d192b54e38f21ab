"""The usual plant spread over sites, depots and markets, and which of 16 sites to open."""

import json
import math
import random
import statistics

from plants import SIZES, plant_data, tea_text
from timing import HERE, PHASES, TEABLEND, agree, measure, python, ratio

SITES, DEPOTS = [f"site_{n}" for n in range(5)], [f"depot_{n}" for n in range(3)]
SOLVE = """
import sys, time
from teablend_dsl import load
load(sys.argv[2]).solve()
start = time.perf_counter()
plan = load(sys.argv[1]).solve()
print(time.perf_counter() - start, plan.objectives["cost"].value, plan.status)
"""


def write_firm(folder, markets):
    """Every market wants every blend, and has a lane from each site and each depot."""
    data, draw = plant_data(*SIZES["usual"]), random.Random(11)
    data |= {"sites": SITES, "depots": DEPOTS, "markets": [f"market_{n}" for n in range(markets)]}
    spots = {name: (draw.random(), draw.random()) for name in (*SITES, *DEPOTS, *data["markets"])}
    data["lanes"] = {
        start: {end: round(rate * math.dist(spots[start], spots[end]), 2) for end, rate in ends.items()}
        for starts, ends in (
            (SITES, dict.fromkeys(DEPOTS, 8) | dict.fromkeys(data["markets"], 30)),
            (DEPOTS, dict.fromkeys(data["markets"], 20)),
        )
        for start in starts
    }
    for process in data["processes"].values():
        process.update({key: round(process[key] / len(SITES)) for key in ("capacity", "overtime")})
    orders = ["name,place,demand"]
    for name, product in data["products"].items():
        usual = product.pop("demand") / markets
        product["demands"] = {each: round(usual * draw.uniform(0.5, 1.5), 2) for each in data["markets"]}
        orders += [f"{name},{market},{amount}" for market, amount in product["demands"].items()]
    lanes = ["from,to,cost"]
    lanes += [f"{start},{end},{cost}" for start, ends in data["lanes"].items() for end, cost in ends.items()]
    lines = [f"{kind} {', '.join(data[kind + 's'])}" for kind in ("site", "depot", "market")]
    lines += ['products from "orders.csv"', 'lanes from "lanes.csv"', tea_text(data)]
    folder.mkdir(parents=True)
    for name, content in (("orders.csv", orders), ("lanes.csv", lanes), ("plant.tea", lines)):
        (folder / name).write_text("\n".join(content))
    (folder / "plant.json").write_text(json.dumps(data))
    return folder / "plant.tea"


def location_text(seed, sites=16, customers=50):
    """Made as Cornuejols, Sridharan and Thizy (1991) make theirs, with thrice the capacity needed."""
    draw = random.Random(seed)
    wanted = [draw.randint(5, 35) for _ in range(customers)]
    sizes = [draw.uniform(10, 160) for _ in range(sites)]
    here, there = ([(draw.random(), draw.random()) for _ in range(count)] for count in (sites, customers))
    lines = [f"market {', '.join(f'c{n}' for n in range(customers))}", "source stuff { price 0 }"]
    lines += ["product good {", *(f"demand {amount} at c{n}" for n, amount in enumerate(wanted)), "}"]
    for site, size in enumerate(sizes):
        fixed = draw.uniform(0, 90) + draw.uniform(100, 110) * size**0.5
        lines.append(
            f"site s{site} {{ capacity {size * 3 * sum(wanted) / sum(sizes):.0f}, fixed_cost {fixed:.0f} }}"
        )
        lines += [
            f"lane s{site} -> c{n} {{ cost {10 * math.dist(here[site], spot):.3f} }}"
            for n, spot in enumerate(there)
        ]
    return "\n".join(lines)


def places(folder):
    print("The usual plant over 5 sites, 3 depots and 200 markets: data to an LP file, median of 5")
    model = write_firm(folder / "small", 200)
    ours = measure(TEABLEND, "compile", model, "--objective", "cost", "-o", folder, repeats=5)
    peer = python(
        HERE / "peers.py", "linopy_places", model.with_suffix(".json"), folder / "peer.lp", repeats=5
    )
    least = [
        float(python(HERE / "plain_highs.py", folder / each, "--cost").output)
        for each in ("plant.cost.lp", "peer.lp")
    ]
    agree("linopy", *least, 1e-7 * least[0])
    print(f"  teablend {ours}\n  linopy   {peer}")
    ratio("time to linopy", ours.seconds, peer.seconds)

    solved = measure(TEABLEND, "solve", model, "--json", repeats=3)
    plain = json.loads(python(HERE / "plain_highs.py", folder / "plant.cost.lp").output)
    agree(
        "the least cost",
        json.loads(solved.output)["objectives"]["cost"]["best"],
        plain["best"][0],
        1e-7 * least[0],
    )
    print(f"  the decision: teablend {solved}; plain HiGHS {sum(plain['seconds']):.2f} s, solves alone")
    ratio("time to plain HiGHS", solved.seconds, sum(plain["seconds"]))

    figures = []
    for each in (model, write_firm(folder / "large", 2000)):
        runs = [json.loads(python("-c", PHASES, each, each.parent).output) for _ in range(3)]
        read, write, mib = map(statistics.median, zip(*runs, strict=True))
        figures.append((read + write, mib))
        print(f"  inside one process: {read:.2f} s + {write:.2f} s, {mib:.0f} MiB")
    for name, before, after in zip(("time", "memory"), *figures, strict=True):
        ratio(f"{name} at ten times the markets", after, before)


def location(folder):
    print("Which of 16 sites to open for 50 customers, inside one process, beside plain HiGHS")
    folder.mkdir()
    model, ours, theirs = folder / "model.tea", 0, 0
    for seed in range(5):
        model.write_text(location_text(seed))
        seconds, cost, status = python(
            "-c", SOLVE, model, HERE.parents[1] / "models" / "steel_ingots.tea"
        ).output.split()
        measure(TEABLEND, "compile", model, "-o", folder)
        plain = json.loads(python(HERE / "plain_highs.py", folder / "model.cost.lp", "--prove").output)
        agree("the sites to open", float(cost), plain["cost"], 1e-5 * plain["cost"])
        print(f"  {status} in {float(seconds):.2f} s; plain HiGHS {plain['seconds']:.2f} s")
        ours, theirs = ours + float(seconds), theirs + plain["seconds"]
    ratio("time to plain HiGHS", ours, theirs)
