"""Seeded random networks, which between them use streams, mixes, stock, weighing and uncertainty."""

import random
from dataclasses import dataclass, field
from types import SimpleNamespace


@dataclass
class Material:
    name: str
    scores: dict
    price: list | None = None
    supply: float | None = None
    sd: float = 0
    surplus: float | None = None
    storage: SimpleNamespace | None = None
    price_step: tuple | None = None
    open_cost: float = 0
    most_content: float | None = None
    step: float = 0


@dataclass
class Blend:
    name: str
    only: list
    recipe: dict | None = None
    cost: float = 0
    cost_for: dict = field(default_factory=dict)
    capacity: float | None = None
    demand: list | None = None
    is_exact: bool = True
    price: float = 0
    within: float = 0
    batch: float | None = None
    step: float = 0
    is_cooked: bool = False
    storage: SimpleNamespace | None = None
    current: dict | None = None
    most_change: float = 1
    limits: list = field(default_factory=list)
    """Each a quality, a sense, a number, a tolerance and a confidence."""


def random_network(seed, is_plain=False):
    """A plain one has none of the features that come by chance."""
    draw = random.Random(seed)

    def maybe(chance):
        return draw.random() < chance and not is_plain

    def number(low, high):
        return round(draw.uniform(low, high), 2)

    def scores():
        return {"q": number(1, 9), "r": number(1, 9)}

    def storage():
        return SimpleNamespace(
            cost=number(0, 1),
            loss=draw.choice([0, 0, 0.1]),
            opening=draw.choice([0, 0, 15]),
            ageing=draw.choice([0, -0.4, 0.5]),
            life=draw.choice([None, 0, 1, 1]),
        )

    periods = range(2 if is_plain else draw.choice([1, 1, 2, 3]))
    net = SimpleNamespace(
        periods=periods, discount=draw.choice([0, 0.1]) if len(periods) > 1 else 0, gives={}
    )
    net.sources = [
        Material(f"s{i}", scores(), [number(2, 12) for _ in periods], draw.randrange(60, 250, 10))
        for i in range(4)
    ]
    varies = maybe(0.25)
    for each in net.sources:
        each.sd = number(0.1, 1) if varies else 0
        each.storage = storage() if len(periods) > 1 and maybe(0.4) else None
        each.surplus = draw.choice([-1, 0, 1]) if maybe(0.2) else None
        each.price_step = (
            (draw.choice(["from", "beyond"]), draw.choice([20, 45]), number(2, 12)) if maybe(0.15) else None
        )
        each.open_cost = 30 if maybe(0.1) else 0
        each.most_content = number(0.3, 0.7) if maybe(0.2) else None
    net.streams = [Material(name, scores()) for name in ("u", "v")] if maybe(0.4) else []
    for each in net.streams:
        each.surplus = draw.choice([-1, 0, 1.5]) if maybe(0.6) else None
        each.storage = storage() if len(periods) > 1 and maybe(0.4) else None
    if net.streams:
        net.gives = {"s0": {"u": number(0.2, 0.5), "v": number(0.2, 0.5)}}
        net.gives |= {"v": {"u": 0.6, "v": 0.2}} if maybe(0.5) else {}
    names = [each.name for each in (*net.sources, *net.streams)]
    net.mixes = (
        [Blend("m", draw.sample(names, draw.choice([2, 3])), cost=number(0, 1))] if maybe(0.45) else []
    )
    for mix in net.mixes:
        mix.recipe = {name: number(0.2, 0.7) for name in mix.only} if maybe(0.3) else None
        mix.capacity = 90 if maybe(0.4) else None
    net.blending = draw.choice([None, None, 0, 1.25, -1])
    net.recovery = draw.choice([None, 0.85])
    net.products = []
    for name in ("a", "b"):
        direct = [each for each in names if not (net.mixes and each in net.mixes[0].only and maybe(0.8))]
        product = Blend(name, [*direct, *(mix.name for mix in net.mixes)], price=number(8, 16))
        product.demand, product.is_exact = [draw.randrange(20, 100, 20) for _ in periods], maybe(0.6)
        product.cost_for = {draw.choice(product.only): number(0, 2)} if maybe(0.3) else {}
        if maybe(0.1):
            product.only = product.only[-2:]
            product.recipe = {each: number(0.3, 0.8) for each in product.only}
            product.cost_for = {}
        else:
            product.is_cooked = maybe(0.3)
            if len(periods) > 1 and maybe(0.3):
                product.storage = SimpleNamespace(
                    cost=number(0, 1), loss=0, opening=draw.choice([0, 10]), ageing=0, life=None
                )
        is_fixed = product.is_exact and not product.storage
        if is_fixed and not product.recipe:
            product.within = 0.05 if maybe(0.3) else 0
            product.batch = 20 if maybe(0.3) else None
            if maybe(0.2):
                product.current = dict.fromkeys(product.only[-2:], 1 / len(product.only[-2:]))
                product.most_change = number(0.3, 0.8)
        for quality in draw.sample(["q", "r", "both"], 1 if product.recipe else 2):
            if quality == "both" and net.blending is not None:
                continue
            sense = draw.choice([">=", "<="])
            tolerance = 0.3 if is_fixed and quality == "q" and maybe(0.25) else 0
            confidence = draw.choice([0.8, 0.95]) if varies and quality == "q" and not tolerance else None
            product.limits.append(
                (quality, sense, number(3, 5.5) if sense == ">=" else number(4.5, 7), tolerance, confidence)
            )
        net.products.append(product)
    if not net.mixes and len(periods) < 3 and maybe(0.4):
        draw.choice(net.sources).step = draw.choice([2, 5])
    net.most_spend = 400 if maybe(0.15) else None
    net.most_apart = 25 if maybe(0.15) else None
    has_tolerance = any(limit[3] for each in net.products for limit in each.limits)
    is_sure_to_make = any(each.is_exact and not each.storage for each in net.products)
    net.goal = draw.choice(
        ["profit", "profit", "ratio" if is_sure_to_make and not has_tolerance else "profit", "least"]
    )
    # A product that is all mix pins its draw to its demand.
    if net.mixes and maybe(0.2) and not ((last := net.products[-1]).recipe or last.current):
        last.only, last.cost_for, last.limits = ["m"], {}, last.limits[:1]
    if net.mixes and maybe(0.3):
        nest(net, draw.sample(names, 2), is_shared=maybe(0.5))
    return net


def nest(net, only, is_shared):
    """Puts a second mix into the first. A shared one goes into a product too."""
    outer = net.mixes[0]
    net.mixes.append(Blend("inner", only, cost=0.1))
    outer.only = [*outer.only[1:], "inner"]
    outer.recipe = outer.recipe and dict(zip(outer.only, outer.recipe.values(), strict=True))
    if is_shared and not net.products[0].recipe:
        net.products[0].only = ["inner", *net.products[0].only]


def _pairs(values):
    return "{ " + ", ".join(f"{name} {value}" for name, value in values.items()) + " }"


def _storage(store):
    fields = [f"cost {store.cost}, loss {store.loss}, opening {store.opening}"]
    fields += [f"ageing {{ q {store.ageing} }}"] if store.ageing else []
    fields += [] if store.life is None else [f"life {store.life}"]
    return f"storage {{ {', '.join(fields)} }}"


def _series(values):
    return str(values if len(values) > 1 else values[0])


def _material(each):
    q = f"{each.scores['q']} sd {each.sd}" if each.sd else each.scores["q"]
    fields = [f"scores {_pairs(each.scores | {'q': q})}"]
    fields += [f"price {_series(each.price)}, supply {each.supply}"] if each.price else []
    fields += [] if each.surplus is None else [f"surplus {each.surplus}"]
    fields += [_storage(each.storage)] if each.storage else []
    fields += ["price {2} {0} {1}".format(*each.price_step)] if each.price_step else []
    fields += [f"open_cost {each.open_cost}"] if each.open_cost else []
    fields += [f"share ..{each.most_content}"] if each.most_content else []
    fields += [f"step {each.step}"] if each.step else []
    return f"{'source' if each.price else 'stream'} {each.name} {{ {', '.join(fields)} }}"


def _blend(each):
    fields = [
        f"recipe {_pairs(each.recipe)}" if each.recipe else f"only {', '.join(each.only)}",
        f"cost {each.cost}",
    ]
    fields += [f"cost {cost} for {name}" for name, cost in each.cost_for.items()]
    fields += [f"step {each.step}"] if each.step else []
    fields += [f"capacity {each.capacity}"] if each.capacity else []
    if not each.demand:
        return f"mix {each.name} {{ {', '.join(fields)} }}"
    demand = f"demand {'' if each.is_exact else '..'}{_series(each.demand)}"
    fields += [f"{demand} within {100 * each.within}%" if each.within else demand, f"price {each.price}"]
    fields += [f"batch {each.batch}"] if each.batch else []
    fields += ["route cook"] if each.is_cooked else []
    fields += [_storage(each.storage)] if each.storage else []
    if each.current:
        shares = {name: f"{100 * share}%" for name, share in each.current.items()}
        fields.append(f"current {_pairs(shares)}, limit change <= {each.most_change}")
    limits = [
        f"limit {quality} {sense} {bound}"
        + (f" tolerance {tolerance}" if tolerance else "")
        + (f" with {confidence}" if confidence else "")
        for quality, sense, bound, tolerance, confidence in each.limits
    ]
    return (
        f"spec grade_{each.name} {{ {', '.join(limits)} }}\n"
        f"product {each.name} {{ follows grade_{each.name}, {', '.join(fields)} }}"
    )


def network_text(net):
    lines = []
    if len(net.periods) > 1:
        lines.append(
            f"model {{ periods {', '.join(f't{t}' for t in net.periods)}, discount {net.discount} }}"
        )
    blends = {None: "", 0: " blends log"}.get(net.blending, f" blends power {net.blending}")
    lines.append(f"quality q\nquality r{blends}\nquality both = (q + 2 * r) / 3")
    lines.append(
        f"process cook {{ yield 90%, cost 0.5{f', recovery q {net.recovery}' if net.recovery else ''} }}"
    )
    if net.gives:
        gives = ", ".join(f"gives {_pairs(streams)} for {name}" for name, streams in net.gives.items())
        lines.append(f"process split {{ cost 0.3, capacity 150, {gives} }}")
    lines += [*map(_material, (*net.sources, *net.streams)), *map(_blend, (*net.mixes, *net.products))]
    lines += (
        [f"let outlay = spend(s1) + spend(s2)\nlimit outlay <= {net.most_spend}"] if net.most_spend else []
    )
    lines += [f"limit abs(bought(s2) - bought(s3)) <= {net.most_apart}"] if net.most_apart else []
    goals = {
        "profit": "maximize goal = profit",
        "ratio": "minimize goal = cost / made()",
        "least": "maximize goal = min(profit, 9 * made(a))",
    }
    return "\n".join([*lines, goals[net.goal], ""])
