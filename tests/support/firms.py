"""Random firms with places, as data and as text. `firm_reference.py` solves the data its own way."""

import random
from types import SimpleNamespace as Thing


def random_firm(seed):
    draw = random.Random(seed)

    def maybe(chance, value, otherwise=None):
        return value if draw.random() < chance else otherwise

    def some(items, chance=0.5):
        return [each for each in items if draw.random() < chance]

    def series(low, high):
        return [draw.randint(low, high) for _ in firm.periods]

    def store(may_be_endless):
        return Thing(
            capacity=maybe(0.7 if may_be_endless else 1, draw.randint(20, 120)),
            cost=draw.randint(0, 3),
            loss=maybe(0.3, 0.1, 0),
            opening=maybe(0.3, draw.randint(5, 20), 0),
            closing=maybe(0.2, draw.randint(1, 15), 0),
        )

    firm = Thing(scenarios={}, periods=range(draw.choice([1, 1, 2, 3])), discount=maybe(0.3, 0.05, 0))
    firm.sites, firm.depots = ["north", "south", "west"][: draw.randint(1, 3)], some(["port"], 0.7)
    firm.markets, many = ["coast", "hills"][: draw.randint(1, 2)], len(firm.periods) > 1
    stores = [*firm.sites, *firm.depots]
    firm.capacity = {each: draw.randint(120, 400) for each in some(stores, 0.3)}
    firm.fixed = {each: draw.randint(100, 1500) for each in some(stores, 0.3)}

    firm.sources = {}
    for name, protein, price in (("maize", 8, 20), ("bran", 15, 22), ("soy", 45, 45), ("fish", 60, 75)):
        sold = firm.sites if name == "fish" else some(stores, 0.6) or [draw.choice(stores)]
        is_stepped = name == "maize" and draw.random() < 0.25
        plain = series(price - 4, price + 4)
        firm.sources[name] = Thing(
            protein=protein + draw.randint(-1, 1),
            sd=maybe(0.5, 1.5, 0),
            prices={
                each: plain if is_stepped else maybe(0.5, series(price - 6, price + 6), plain)
                for each in sold
            },
            plain=plain,
            step=(draw.choice(["from", "beyond"]), draw.randint(60, 200), price - 6) if is_stepped else None,
            total=None if name == "fish" else maybe(0.5, draw.randint(60, 300)),
            supplies={each: draw.randint(20, 150) for each in some(sold, 0.3 * (name != "fish"))},
            min_order=maybe(0.15, draw.randint(20, 80)),
            lot=maybe(0.1 * (name != "fish"), draw.choice([7, 25])),
            surplus=maybe(0.15, -1),
            stores={each: store(True) for each in some(stores, 0.4 * many)},
            ageing=0,
            life=None,
        )
        if (source := firm.sources[name]).stores:
            source.ageing, source.life = maybe(0.4, -2, 0), maybe(0.4, draw.randint(0, 2))
    # Sifting turns bran into meal, which is richer.
    firm.sifting = some(firm.sites, 0.6) if draw.random() < 0.3 else []
    firm.milling = {
        each: Thing(
            kept=draw.choice([0.9, 0.96]),
            cost=draw.randint(1, 6),
            capacity=maybe(0.4, draw.randint(200, 500)),
        )
        for each in firm.sites
    }
    firm.setup = maybe(0.2, draw.randint(50, 300), 0)
    firm.premix = maybe(0.3, draw.choice([firm.sites[:1], firm.sites]), [])
    firm.is_sure = not firm.premix and any(each.sd for each in firm.sources.values()) and draw.random() < 0.25

    firm.products = {}
    for name in ["layer", "grower"][: draw.randint(1, 2)]:
        is_sold, wanted = draw.random() < 0.35, [*firm.markets, *some(firm.sites, 0.2)]
        product = firm.products[name] = Thing(
            sites=maybe(0.6, firm.sites) or [draw.choice(firm.sites)],
            demands={each: series(20, 90) for each in wanted},
            prices={each: draw.randint(40, 70) for each in wanted} if is_sold else {},
            total=maybe(0.5 * is_sold, draw.randint(50, 120)),
            stores={each: store(False) for each in some(stores, 0.25 * many)},
            least=draw.randint(14, 22),
            most_sources=maybe(0.15 * (not firm.premix), draw.randint(2, 3)),
        )
        product.least_at = {each: draw.randint(13, 24) for each in some(product.sites, 0.4)}
        product.target = maybe(0.4 * (not (is_sold or product.stores)), 20)

    firm.lanes = {}
    pairs = [(a, b) for a in stores for b in (*stores, *firm.markets) if a != b]
    for ends in (each for each in pairs if draw.random() < (0.9 if each[1] in firm.markets else 0.6)):
        is_between = ends[1] in stores
        firm.lanes[ends] = Thing(
            cost=draw.randint(0, 6),
            cost_for={each: draw.randint(0, 8) for each in some(["soy", "layer"], 0.2)},
            only=maybe(0.2 * is_between, ["maize", "soy", "layer"]),
            capacity=maybe(0.25, draw.randint(30, 150)),
            lead=maybe(0.3 * many * is_between, 1, 0),
            load=maybe(0.12, (draw.choice([20, 45]), draw.randint(10, 60))),
            setup=maybe(0.12, draw.randint(20, 150), 0),
        )
    site = draw.choice(firm.sites)
    firm.rules = some(
        [
            ("made", site, draw.randint(80, 200)),
            ("soy used", site, draw.randint(10, 50)),
            ("shipped", None, draw.randint(10, 80)),
            ("bought", draw.choice(stores), draw.randint(100, 300)),
            *([("open", None, 1)] if len(firm.fixed) > 1 else []),
        ],
        0.2,
    )
    return firm


def _listed(firm, values, factor=""):
    """`factor` is a `let` that scenarios set."""
    values = [f"{each} * {factor}" if factor and firm.scenarios else each for each in values]
    return f"[{', '.join(map(str, values))}]" if len(firm.periods) > 1 else str(values[0])


def _fields(*pairs):
    return ", ".join(f"{key} {value}" for key, value in pairs if value is not None)


def _stores(thing, more=""):
    for place, each in thing.stores.items():
        loss = f"{100 * each.loss:g}%"
        fields = _fields(("capacity", each.capacity), ("cost", each.cost), ("loss", loss))
        yield f"storage at {place} {{ {fields}, opening {each.opening}, closing {each.closing}{more} }}"


def _source(firm, name, source):
    dear = "dear" * (name in ("soy", "fish"))
    yield f"at {', '.join(source.prices)}"
    yield f"price {_listed(firm, source.plain, dear)}"
    yield from (
        f"price {_listed(firm, p, dear)} at {place}"
        for place, p in source.prices.items()
        if p is not source.plain
    )
    yield from (f"supply {most} at {place}" for place, most in source.supplies.items())
    yield "price {2} {0} {1}".format(*source.step) if source.step else ""
    yield _fields(
        *((key, getattr(source, key)) for key in ("min_order", "lot", "surplus")), ("supply", source.total)
    )
    yield f"scores {{ protein {source.protein}{f' sd {source.sd}' * bool(source.sd)} }}"
    life = "" if source.life is None else f", life {source.life}"
    yield from _stores(source, f", ageing {{ protein {source.ageing} }}{life}")
    yield "only premix" if firm.premix and name == "soy" else ""


def _product(firm, product):
    yield f"at {', '.join(product.sites)}, route milling"
    for place, amounts in product.demands.items():
        ranges = [f"0..{each}" for each in amounts] if product.prices else amounts
        yield f"demand {_listed(firm, ranges, 'sales')} at {place}"
    yield from (f"price {price} at {place}" for place, price in product.prices.items())
    yield f"demand ..{product.total}" if product.total else ""
    sure = " with 90%" * firm.is_sure
    yield f"limit protein >= {product.least}{sure}"
    yield from (f"limit protein >= {least} at {place}{sure}" for place, least in product.least_at.items())
    yield f"limit count() <= {product.most_sources}" if product.most_sources else ""
    yield f"target protein {product.target}" if product.target else ""
    yield from _stores(product)


def _lane(lane):
    yield _fields(
        ("cost", lane.cost), ("capacity", lane.capacity), ("lead", lane.lead), ("setup_cost", lane.setup)
    )
    yield from (f"cost {cost} for {name}" for name, cost in lane.cost_for.items())
    yield "load {}, load_cost {}".format(*lane.load) if lane.load else ""
    yield f"only {', '.join(lane.only)}" if lane.only else ""


def firm_text(firm):
    def block(head, lines):
        return f"{head} {{\n" + "".join(f"  {line}\n" for line in lines if line) + "}"

    periods = f"periods {', '.join(f'p{each}' for each in firm.periods)}" * (len(firm.periods) > 1)
    parts = [block("model", [periods, f"discount {100 * firm.discount:g}%"]), "quality protein"]
    for kind, names in (("site", firm.sites), ("depot", firm.depots)):
        for name in names:
            fields = _fields(("capacity", firm.capacity.get(name)), ("fixed_cost", firm.fixed.get(name)))
            parts.append(block(f"{kind} {name}", [fields]))
    parts.append(f"market {', '.join(firm.markets)}")
    parts += [block(f"source {name}", _source(firm, name, each)) for name, each in firm.sources.items()]
    if firm.sifting:
        parts.append("stream meal { scores { protein 30 } }")
        parts.append(
            f"process sifting {{ at {', '.join(firm.sifting)}, cost 1, gives {{ meal 80% }} for bran }}"
        )
    milling = [f"setup_cost {firm.setup}"]
    for site, each in firm.milling.items():
        milling += [f"yield {100 * each.kept:g}% at {site}", f"cost {each.cost} at {site}"]
        milling += [f"capacity {each.capacity} at {site}" if each.capacity else ""]
    parts.append(block("process milling", milling))
    parts += [f"mix premix {{ at {', '.join(firm.premix)}, only soy, bran, cost 1 }}"] * bool(firm.premix)
    parts += [block(f"product {name}", _product(firm, each)) for name, each in firm.products.items()]
    parts += [block("lane {} -> {}".format(*ends), _lane(each)) for ends, each in firm.lanes.items()]
    rules = {
        "made": "made() at {} <= {}",
        "soy used": "used(soy) <= {1} at {0}",
        "shipped": "shipped(maize) <= {1}",
        "bought": "bought() at {} <= {}",
        "open": " + ".join(f"open({each})" for each in firm.fixed) + " <= {1}",
    }
    parts += ["limit " + rules[kind].format(place, most) for kind, place, most in firm.rules]
    misses = " + 300 * deviation" * any(each.target for each in firm.products.values())
    return "\n".join([*parts, f"minimize net = cost - revenue{misses}", ""])
