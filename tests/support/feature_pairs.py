"""Every two features, put into a plain random network where they meet: in source s1 and product a."""

import itertools
import random
from types import SimpleNamespace

from network_verdicts import verdict_on
from networks import Blend, Material, nest, network_text, random_network

from teablend_dsl import ModelError, loads


def _set(place, **fields):
    return lambda net: vars(place(net)).update(fields)


def _s1(net):
    return net.sources[1]


def _a(net):
    return net.products[0]


def _whole(net):
    return net


def _store(**fields):
    return SimpleNamespace(**{"cost": 0.2, "loss": 0, "opening": 0, "ageing": 0, "life": None} | fields)


def _stored(**fields):
    def change(net):
        _s1(net).price.sort()
        _s1(net).storage = _store(**(vars(_s1(net).storage) if _s1(net).storage else {}) | fields)

    return change


def _streams(net):
    net.streams = [Material("u", {"q": 7, "r": 6}, surplus=0), Material("v", {"q": 3, "r": 4}, surplus=-1)]
    net.gives = {"s1": {"u": 0.5, "v": 0.4}, "v": {"u": 0.6}}
    for product in net.products:
        product.only = ["u", "v", *product.only]


def _mix(recipe):
    def change(net):
        if not net.mixes:
            net.mixes = [Blend("m", ["s1", "s2"])]
            for product in net.products:
                product.only = [*(name for name in product.only if name != "s2"), "m"]
        net.mixes[0].recipe = recipe or net.mixes[0].recipe

    return change


def _nested_mix(net):
    _mix(None)(net)
    nest(net, ["s1", "s3"], is_shared=True)


def _recipe(net):
    _a(net).only = ["s1", _a(net).only[-1]]
    _a(net).recipe = dict(zip(_a(net).only, (0.5, 0.75), strict=True))
    _a(net).limits = [(quality, ">=", 2, *rest) for quality, _, _, *rest in _a(net).limits]


def _limit_on_q(**fields):
    def change(net):
        old = dict(zip(("bound", "tolerance", "confidence"), _a(net).limits[0][2:], strict=True))
        _a(net).limits[0] = ("q", ">=", *(old | fields).values())
        for source in net.sources if "confidence" in fields else ():
            source.sd = 0.2 + source.scores["r"] / 10

    return change


def _current(net):
    _a(net).current, _a(net).most_change = {"s1": 0.5, _a(net).only[-1]: 0.5}, 0.4


FEATURES = {
    "streams": _streams,
    "shared mix": _mix(None),
    "fixed mix": _mix({"s1": 0.5, "s2": 0.75}),
    "nested mix": _nested_mix,
    "ageing": _stored(ageing=-0.6, opening=15),
    "life": _stored(life=0, opening=15),
    "product storage": _set(_a, storage=_store(opening=10)),
    "surplus": _set(_s1, surplus=7),
    "price from": _set(_s1, price_step=("from", 45, 3)),
    "price beyond": _set(_s1, price_step=("beyond", 20, 3)),
    "open_cost": _set(_s1, open_cost=30),
    "share": _set(_s1, most_content=0.45),
    "source step": _set(_s1, step=2.5),
    "product step": _set(_a, step=5),
    "batch": _set(_a, batch=20),
    "within": _set(_a, within=0.05),
    "cost for": _set(_a, cost=0.4, cost_for={"s1": 1.5}),
    "computed quality": lambda net: _a(net).limits.append(("both", ">=", 4, 0, None)),
    "blending index": _set(_whole, blending=1.25),
    "recovery": _set(_a, is_cooked=True),
    "tolerance": _limit_on_q(tolerance=0.3),
    "confidence": _limit_on_q(confidence=0.9),
    "spend": _set(_whole, most_spend=300),
    "abs": _set(_whole, most_apart=25),
    "ratio objective": _set(_whole, goal="ratio"),
    "min objective": _set(_whole, goal="least"),
    "fixed recipe": _recipe,
    "current recipe": _current,
}
PAIRS = list(itertools.combinations(FEATURES, 2))


def crowd(seed):
    """Four to seven features, and often a shared mix too: some faults need three or more to meet."""
    draw = random.Random(seed)
    chosen = set(draw.sample(list(FEATURES), draw.choice([4, 5, 6, 7])))
    if draw.random() < 0.4:
        chosen = (chosen | {"shared mix"}) - {"fixed mix"}
    return [name for name in FEATURES if name in chosen]


def network_with(features, seed):
    net = random_network(seed, is_plain=True)
    net.blending, net.recovery, net.goal = None, 0.85, "profit"
    _a(net).is_exact, _a(net).limits = True, [("q", ">=", 4, 0, None), ("r", "<=", 6.5, 0, None)]
    for name in features:
        FEATURES[name](net)
    return net


def pair_verdict(seed):
    """The seeds go through the pairs in turn."""
    pair = PAIRS[seed % len(PAIRS)]
    return _verdict(pair, seed, f"refused: {' and '.join(pair)}")


def crowd_verdict(seed):
    return _verdict(crowd(seed), seed, "refused")


def _verdict(features, seed, if_refused):
    net = network_with(features, seed)
    try:
        loads(network_text(net))
    except ModelError as error:
        reason = next(each for each in error.diagnostics if each.severity == "error")
        assert reason.span.line and reason.hint
        return if_refused
    return verdict_on(net, explain=seed % 7 == 0)
