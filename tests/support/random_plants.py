"""Seeded random plants, as plain data and as .tea text with one statement a line."""

import copy
import random

QUALITIES = ("q", "r")
AMOUNTS = (
    *("supply", "least", "supply_for", "min_order", "lot", "room", "opening", "closing"),
    *("capacity", "overtime", "demand", "floor", "ceiling", "min_use"),
    *("used_max", "made_min", "bought_min", "carbon_max"),
)
PER_UNIT = ("price", "price_for", "cost", "overtime_cost", "holding")
FIXED = ("order_cost", "setup_cost", "budget")


def random_plant(seed, periods=None, whole=False, tight=False, objectives=("cost",), sources=4):
    """A number that can change by period is a list. `tight` plants often have no plan."""
    draw = random.Random(seed)
    periods = periods or draw.choice([1, 1, 2, 3])

    def series(low, high, digits=0):
        return [round(draw.uniform(low, high), digits) for _ in range(periods)]

    def sometimes(chance, **fields):
        return fields if draw.random() < chance else {}

    plant = {"periods": periods, "objectives": objectives, "whole_route": draw.random() < 0.3}
    plant["discount"] = draw.choice([0, 0.1])
    plant["limits"], plant["processes"] = {}, {}
    for name in ("dry", "mill")[: draw.randint(0, 2)]:
        cost = series(1, 4, 1)
        plant["processes"][name] = {"yield": draw.choice([0.6, 0.8, 1.1]), "cost": cost}
        plant["processes"][name] |= sometimes(
            0.7,
            capacity=series(120, 260),
            overtime=series(*(20, 200) if tight else (250, 500)),
            overtime_cost=[each + draw.choice([0.5, 3]) for each in cost],
        )
    plant["sources"] = {}
    for index in range(sources):
        source = {"price": series(10, 40, 2), "yield": draw.choice([1, 1, 0.9])}
        source |= {quality: round(draw.uniform(1, 9), 1) for quality in QUALITIES}
        source |= sometimes(0.9 if tight else 0.7 * bool(index), supply=series(40, 200))
        source |= sometimes(0.15, least=series(5, 30))
        if index and plant["processes"]:
            source |= sometimes(0.25, enters=draw.choice(list(plant["processes"])))
        if periods > 1:
            source |= sometimes(
                0.5,
                room=series(30, 90),
                holding=series(0.2, 2, 1),
                opening=draw.randint(0, 20),
                closing=draw.randint(0, 25),
                loss=draw.choice([0, 0.05]),
            )
        plant["sources"][f"s{index}"] = source
    plant["products"] = {}
    for name in ("blend", "mix")[: draw.randint(1, 2)]:
        product = {
            "demand": series(60, 120),
            "route": [step for step in plant["processes"] if draw.random() < 0.8],
        }
        product |= {"aim": round(draw.uniform(3, 7), 1), "weight": draw.choice([1, 2])}
        product |= sometimes(0.6, q_min=series(*(4, 7) if tight else (2, 4.5), 1))
        product |= sometimes(0.3, ratio_max=series(*(0.7, 1.5) if tight else (1.2, 3), 2))
        product |= sometimes(0.3, share_max=series(0.3, 0.8, 2))
        plant["products"][name] = product
    if whole:
        first, second, third = draw.sample(list(plant["sources"].values()), 3)
        first["min_order"] = series(40, 100)
        second |= {"lot": series(30, 60), "supply": series(70, 130)}
        third |= sometimes(0.5, order_cost=series(100, 900))
        for process in list(plant["processes"].values())[:1]:
            process |= sometimes(0.3, setup_cost=series(100, 900))
        plant["products"]["blend"] |= sometimes(
            0.4 * (periods == 1), min_use=series(15, 40), count_max=[draw.choice([2, 3])]
        )
    return plant


def scaled(plant, amounts=1.0, prices=1.0):
    plant = copy.deepcopy(plant)
    factors = (
        dict.fromkeys(AMOUNTS, amounts)
        | dict.fromkeys(PER_UNIT, prices)
        | dict.fromkeys(FIXED, amounts * prices)
    )
    for kind in SPELLINGS:
        for fields in plant[kind].values():
            for key in fields.keys() & factors.keys():
                value = fields[key]
                fields[key] = (
                    [each * factors[key] for each in value]
                    if isinstance(value, list)
                    else value * factors[key]
                )
    return plant


SPELLINGS = {
    "processes": {
        key: key + " {}" for key in ("yield", "cost", "capacity", "overtime", "overtime_cost", "setup_cost")
    }
    | {"yield_s0": "yield {} for s0"},
    "sources": {key: key + " {}" for key in ("price", "yield", "min_order", "lot", "order_cost")}
    | {"price_for": "price {} for blend", "supply_for": "supply {} for blend"}
    | {"enters": "enters after {}", "q": "scores {{ q {} }}", "r": "scores {{ r {} }}"}
    | {
        key: f"storage {{{{ {field} {{}} }}}}"
        for key, field in (
            ("room", "capacity"),
            ("holding", "cost"),
            ("opening", "opening"),
            ("closing", "closing"),
            ("loss", "loss"),
        )
    },
    "products": {
        "demand": "demand {}",
        "price": "price {}",
        "min_use": "min_use {}",
        "q_min": "limit q >= {}",
        "ratio_max": "limit q / r <= {}",
        "share_max": "limit share(s0) <= {}",
        "count_max": "limit count() <= {}",
    },
    "limits": {
        "used_max": "limit used(s0) <= {}",
        "made_min": "limit overall made() >= {}",
        "bought_min": "limit overall bought(s1) >= {}",
        "budget": "limit cost <= {}",
        "carbon_max": "limit carbon <= {}",
    },
}
OBJECTIVES = {
    "cost": "minimize cost",
    "deviation": "minimize deviation",
    "richness": "maximize richness = total(q)",
    "carbon": "minimize carbon = total(r)",
    "profit": "maximize profit",
    "revenue": "maximize revenue",
    "worst_deviation": "minimize worst_deviation",
}
# Fields that are a range: the keys of its two ends.
RANGES = {"supply": ("least", "supply"), "demand": ("floor", "ceiling")}


def declarations(plant):
    """Each declaration as its lines, and for each line the key of its statement."""

    def spelt(value):
        return repr(value[0]) if isinstance(value, list) and plant["periods"] == 1 else str(value)

    periods = (
        "periods " + ", ".join(f"t{period}" for period in range(plant["periods"]))
        if plant["periods"] > 1
        else ""
    )
    mode = "whole_route" if plant["whole_route"] else "per_process"
    yield [(f"model {{ overtime {mode}, discount {plant['discount']}, {periods} }}", None)]
    yield [("quality q, r", None)]
    words = {"processes": "process", "sources": "source", "products": "product"}
    for kind, spellings in SPELLINGS.items():
        for name, fields in plant[kind].items():
            lines = [
                (text.format(spelt(fields[key])), (kind, name, key))
                for key, text in spellings.items()
                if key in fields
            ]
            for field, keys in RANGES.items():
                if any(key in fields for key in keys):
                    ends = (spelt(fields[key]) if key in fields else "" for key in keys)
                    lines.append((f"{field} " + "..".join(ends), (kind, name, keys[1])))
            if fields.get("route"):
                lines.append(("route " + " -> ".join(fields["route"]), None))
            if "only" in fields:
                lines.append(("only " + ", ".join(fields["only"]), None))
            if "aim" in fields and any("deviation" in goal for goal in plant["objectives"]):
                lines.append((f"target r {fields['aim']} weight {fields['weight']}", None))
            yield [(f"{words[kind]} {name} {{", None), *lines, ("}", None)] if kind in words else lines
    yield [(OBJECTIVES[name], None) for name in plant["objectives"]]


def tea(plant, shuffle=None):
    found = list(declarations(plant))
    if shuffle is not None:
        random.Random(shuffle).shuffle(found)
    return "".join(text + "\n" for lines in found for text, _ in lines)


def key_at(plant, line, is_minimum=False):
    kind, name, key = [key for lines in declarations(plant) for _, key in lines][line - 1]
    return kind, name, "least" if key == "supply" and is_minimum else key


def changed(plant, key, value, period=None):
    """The plant with one statement's number replaced, in one period or as a whole."""
    plant, (kind, name, field) = copy.deepcopy(plant), key
    if period is not None and isinstance(plant[kind][name][field], list):
        plant[kind][name][field][period] = value
    else:
        plant[kind][name][field] = value
    return plant
