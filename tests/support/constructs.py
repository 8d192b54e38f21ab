"""A tiny model for each field and measure. The part between « and » is the construct.

Each has its optimum with the construct and without it, worked out from the comment beside it.
"""

TWO = """quality q
source a { price 1, group g, scores { q 2 }%s }
source b { price 3, scores { q 6 }%s }
product p { demand 10%s }
"""


def two(a="", b="", p="", rest=""):
    """10 of p cost 10 from a alone, and each unit from b adds 2."""
    return TWO % (a, b, p) + rest + "\n"


def routed(process, a="", b="", p="", rest=""):
    return two(a, b, ", route j" + p, f"process j {{ {process} }}\n{rest}")


def monthly(price, more="", rest="", model=""):
    head = f"model {{ periods jan, feb{model} }}\nsource a {{ price {price}{more} }}\n"
    return f"{head}product p {{ demand 10 }}\n{rest}\n"


PAIR = (
    "source a { price 1%s }\nsource b { price 3 }\nproduct p { demand 10%s }\nproduct r { demand 10 }\n%s\n"
)
SELLS = "source a { price 1, supply 20 }\nproduct p { price 3%s }\nproduct r { price 2 }\n%s\n"
LINE = """model { «overtime whole_route» }
process j { cost 1, capacity 6, overtime 9, overtime_cost 2 }
process k { cost 1, capacity 20, overtime 9, overtime_cost 4 }
source a { price 0 }
product p { demand 10, route j -> k }
"""
AIMS = "quality q, r\nsource a { price 1, scores { q 0, r 0 } }\nsource b { price 3, scores { q 4, r 8 } }\n"
AIMS += "product p { demand 10, target q 4%s, target r 2 }\n%s\n"
SPLIT = """source a { price 1, only none }
source b { price 3 }
stream s { surplus 0 }
process j { only a, gives { s 50%% }%s }
product p { demand 10 }
minimize cost
%s
"""
AGES = """model { periods jan, feb }
quality q
source a { price [1, 3], scores { q 6 }, storage { «%s { q -2 }» } }
product p { demand 10, limit q >= %s }
"""
THREE = "source c { price 5, scores { q 4 } }"

FIRM = """site near%s
site far
market town
source a { price 1%s }
product p { demand 10 at town%s }
lane near -> town { cost 1%s }
lane far -> town { cost 3 }
%s
"""


def firm(near="", a="", p="", lane="", rest=""):
    """10 of p cost 20 from `near`, and each unit from `far` adds 2."""
    return FIRM % (near, a, p, lane, rest)


_DEARER = "scenario x { }\nscenario y { a.price = 4 }\n"
CONSTRUCTS = {
    "site capacity": (firm(near="« { capacity 4 }»"), 32, 20),
    "site fixed_cost": (firm(near="« { fixed_cost 15 }»"), 35, 20),
    "price at": (firm(a="«, price 2 at near»"), 30, 20),
    "supply at": (firm(a="«, supply 4 at near»"), 32, 20),
    "product at": (firm(p="«, at far»"), 40, 20),
    "lane capacity": (firm(lane="«, capacity 4»"), 32, 20),
    "lane load and load_cost": (firm(lane="«, load 4, load_cost 5»"), 34, 20),  # two full trucks
    "lane setup_cost": (firm(lane="«, setup_cost 7»"), 27, 20),
    "lane lead": (firm(lane="«, lead 1»", rest="model { periods jan, feb }"), 60, 40),
    "depot capacity": (firm(rest="depot hub« { capacity 4 }»\nlane far -> hub\nlane hub -> town"), 16, 10),
    "shipped": (firm(rest="«limit shipped(p, far, town) >= 3»"), 26, 20),
    "open": (firm(rest="«limit open(near) <= 0»"), 40, 20),
    "source supply": (two("«, supply 4»"), 22, 10),
    "source supply of 0": (two("«, supply 0»"), 30, 10),
    "source least supply": (two(b="«, supply 3..8»"), 16, 10),
    "source supply for": (PAIR % ("«, supply 4 for p»", "", ""), 32, 20),
    "source price for": (PAIR % ("«, price 2 for p»", "", ""), 30, 20),
    "source only": (PAIR % ("«, only p»", "", ""), 40, 20),
    "source yield": (two("«, yield 50%»"), 20, 10),
    "source scores for": (two("«, scores for p { q 4 }»", p=", limit q >= 5"), 20, 25),  # half b, not 3/4
    "source enters after": (routed("yield 25%", b="«, enters after j»"), 30, 40),
    "source min_order": (two(", supply 9", "«, min_order 4»"), 18, 12),
    "source share": (two("«, share ..30%»"), 24, 10),
    "source lot": (two("«, lot 4»"), 14, 10),  # two lots, and 2 of b
    "source order_cost": (two("«, order_cost 25»"), 30, 10),
    "quality default": (
        "quality q« default 1»\nquality r default 0\nsource a { price 1 }\n"
        "source b { price 3, scores { q 5 } }\nproduct p { demand 10, limit q >= 2 }\n",
        15,
        None,
    ),
    "process yield": (routed("«yield 40%»"), 25, 10),
    "process yield above 100%": (routed("«yield 125%»"), 8, 10),
    "process yield for source": (routed("yield 50%«, yield 80% for a»"), 12.5, 20),
    "process yield for group": (routed("yield 50% for p«, yield 80% for g»"), 12.5, 20),
    "process cost": (routed("yield 50%«, cost 2»"), 60, 20),
    "process cost for product": (routed("cost 2«, cost 1 for p»"), 20, 30),
    "process cost for source in product": (routed("cost 1 for a«, cost 0.5 for a in p»"), 15, 20),
    "process capacity": (routed("only a«, capacity 6»"), 18, 10),
    "process overtime": (routed("only a, capacity 6«, overtime 3»"), 12, 18),
    "process overtime_cost": (routed("capacity 6, overtime 9«, overtime_cost 0.5»"), 12, 10),
    "process overtime_cost for": (
        routed("capacity 6, overtime 9, overtime_cost 9«, overtime_cost 1 for b»"),
        22,
        46,
    ),  # 4 of b at 3 + 1
    "process setup_cost": (routed("only a«, setup_cost 7»"), 17, 10),
    "process only": (routed("cost 5«, only a»"), 30, 60),
    "model whole_route": (LINE, 36, 24),  # the 4 in overtime pay 3 more in k too
    "product only": (two(p="«, only b»"), 30, 10),
    "product route": (
        two(p="«, route j -> j»", rest="process j { yield 50%, cost 1 }"),
        100,
        10,
    ),  # 40 + 40 + 20
    "product price": (
        "source a { price 1, supply 20 }\nproduct p { demand 5..«, price 3» }\nmaximize profit\n",
        40,
        -5,
    ),
    "product most demand": (SELLS % ("«, demand ..5»", ""), 25, 40),
    "product least demand": (two().replace("demand 10", "«demand 4..»"), 4, 0),
    "product min_use": (two(", supply 9", p="«, min_use 3»"), 16, 12),
    "product target": (two(p="«, target q 7»", rest="minimize deviation"), 1, 0),
    "product target weight": (AIMS % ("« weight 3»", "minimize deviation"), 6, 3),  # all b, not a quarter
    "worst_deviation": (AIMS % ("", "minimize miss = «worst_»deviation"), 2, 3),  # half b misses both by 2
    "limit on an average": (two(p="«, limit q >= 3»"), 15, 10),
    "limit that is exact": (two(p="«, limit q = 5»"), 25, 10),
    "limit with a label and two ends": (two(p='«, limit "band": 4 <= q <= 5»'), 20, 10),
    "limit on a ratio": (two(p="«, limit share(b) / q >= 0.125»"), 20, 10),  # half b: 0.5 / 4
    "limit on a ratio of amounts": (SELLS % ("", "«limit made(r) / made(p) >= 1/3»"), 35, 40),
    "limit on an average and an amount": (two(p="«, limit q + used(b) >= 9»"), 20, 10),  # 4 + 5
    "share": (two(", yield 50%", p="«, limit share(g) <= 30%»"), 27, 20),
    "used": (two(", yield 50%", rest="«limit used(a) <= 6»"), 27, 20),
    "used in a product": (PAIR % ("", "", "«limit used(a, p) <= 4»"), 32, 20),
    "total": (two(rest="«limit total(q) >= 40»"), 20, 10),
    "total in a product": (two(rest="«limit total(q, p) >= 28»"), 14, 10),
    "count": (two(", supply 9", p="«, limit count() <= 1»"), 30, 12),
    "any": (two(", supply 9", p="«, limit any(g) + any(b) <= 1»"), 30, 12),
    "count over products": (PAIR % (", supply 10", "", "«limit count() <= 1»"), 60, 40),
    "count in a product": (PAIR % (", supply 9 for p", "", "«limit count(p) <= 1»"), 40, 22),
    "count pushed up": (two(p=", min_use 2«, limit count() >= 3»", rest=THREE), 22, 10),
    "made": (SELLS % ("", "«limit made() <= 8»"), 16, 40),
    "bought": (two(", storage { opening 3 }", rest="«limit bought(a) <= 2»"), 17, 7),
    "stock": (two(", storage { }", rest="«limit stock(a) >= 5»"), 15, 10),
    "load": (routed("only a, yield 50%", rest="«limit load(j) <= 8»"), 26, 20),
    "overtime": (routed("only a, capacity 6, overtime 9", rest="«limit overtime(j) <= 1»"), 16, 10),
    "cost": (two(rest="maximize quality_sum = total(q)\n«limit cost <= 20»"), 40, 60),
    "revenue": (SELLS % ("", "«limit revenue <= 30»"), 20, 40),
    "profit": (SELLS % ("", "minimize made()\n«limit profit >= 12»"), 6, 0),
    "deviation": (two(p=", target q 6", rest="minimize cost\n«limit deviation <= 1»"), 25, 10),
    "objective with a constant": (two(rest="minimize all = cost« + 100»"), 110, 10),
    "list": (monthly("«[1, 2] * »2"), 60, 40),
    "list in a limit": (monthly(1, rest="source b { price 3 }\n«limit used(a) <= [10, 5]»"), 30, 20),
    "overall": (monthly(1, rest="source b { price 3 }\nlimit «overall »used(a) <= 12"), 36, 20),
    "discount": (monthly(1, model="«, discount 25%»"), 18, 20),
    "storage": (monthly("[1, 3]", "«, storage { }»"), 20, 40),
    "storage capacity": (monthly("[1, 3]", ", storage { «capacity 4» }"), 32, 20),
    "storage cost": (monthly("[1, 3]", ", storage { «cost 0.5» }"), 25, 20),
    "storage opening": (monthly("[1, 3]", ", storage { «opening 6» }"), 14, 20),
    "storage closing": (monthly("[1, 3]", ", storage { «closing 6» }"), 26, 20),
    "storage loss": (monthly("[1, 3]", ", storage { «loss 20%» }"), 22.5, 20),
    "storage with a minimum order": (monthly(1, ", storage { }«, min_order 35»"), 35, 20),
    "storage ageing": (AGES % ("ageing", 5), 30, 20),  # half of february's is old
    "storage aging": (AGES % ("aging", 5.5), 35, 20),
    "storage life": (monthly("[1, 3]", ", storage { «life 0» }"), 40, 20),
    "product storage": (monthly("[1, 3]").replace("demand 10", "demand 10«, storage { cost 1 }»"), 30, 40),
    "sold": (SELLS % (", storage { opening 4 }", "«limit sold(p) <= 5»"), 33, 52),  # 15 - 1 + 19, or 72 - 20
    "source price from": (two("«, price 0.5 from 8»", ", supply 9"), 5, 10),
    "source price beyond": (two("«, price 0.5 beyond 8»", ", supply 9"), 9, 10),
    "source open_cost": (monthly(1, "«, open_cost 4»").replace("demand 10", "demand [0, 10]"), 18, 10),
    "source surplus": (two(", lot 4«, surplus 0»"), 12, 14),
    "source step": (two("«, step 3»"), 12, 10),
    "product step": (two(", supply 9", p="«, step 5»"), 20, 12),
    "product batch": (two(", step 2", p="«, batch 5»"), 14, 10),  # 4 of a in each of two batches
    "product within": (two(p="« within 10%»"), 9, 10),
    "product cost": (two(p="«, cost 2»"), 30, 10),
    "product cost for": (two(p="«, cost 1 for g»"), 20, 10),
    "product recipe": (two(p="«, recipe { a 0.5, b 1 }»"), 35, 10),
    "product follows": (two(p="«, follows fine»", rest="«spec fine { limit q >= 3 }»"), 15, 10),
    "current and change": (two(p="«, current { b 100% }, limit change <= 20%»"), 26, 10),
    "change_cost": (two(p=", current { b 100% }«, change_cost 7»"), 17, 10),
    "process gives": (SPLIT % ("«, gives { s 80% } for a»", ""), 12.5, 20),
    "given": (SPLIT % ("", "«limit given(s) <= 4»"), 26, 20),
    "surplus of a stream": (SPLIT % ("", "«limit surplus(s) >= 1»"), 22, 20),
    "process recovery": (routed("yield 100%«, recovery q 50%»", p=", limit q >= 2"), 20, 10),
    "mix with a fixed recipe": (two(p=", only m", rest="mix m { «recipe { a 0.5, b 0.5 }» }"), 20, 10),
    "mix capacity": (two(p=", only m, b", rest="mix m { only a«, capacity 4» }"), 22, 10),
    "content": (two(p=", only m«, limit content(a) <= 30%»", rest="mix m { }"), 24, 10),
    "computed quality": (two(p="«, limit twice >= 6»", rest="«quality twice = 2 * q»"), 15, 10),
    "quality blends power": (
        two(p=", limit q >= 4").replace("quality q", "quality q« blends power 2»"),
        17.5,
        20,
    ),  # 16 lies 3/8 of the way from 4 to 36
    "spend": (two(rest="«limit spend(a) <= 4»"), 22, 10),
    "min": (two(rest="«limit min(used(a), used(b)) >= 2»"), 14, 10),
    "max": (two(rest="«limit max(used(a), used(b)) <= 7»"), 16, 10),
    "abs": (two(rest="«limit abs(used(a) - used(b)) <= 2»"), 18, 10),
    "max over a group": (two(b=", group g", rest="«limit max(used(g)) <= 7»"), 16, 10),
    "portions": (two(p="«, portions 3», limit used(a) <= 4"), 66, 22),
    "in_vessel": (two(p=", step 5, limit used(b) >= 1«, in_vessel b»").replace("10", "11..20"), 13, 25),
    "supply overall": (monthly(1, ", supply 12« overall»", "source b { price 3 }"), 36, 20),
    "keep recipe": (
        monthly("[1, 4]", rest="source b { price 3 }").replace("demand 10", "demand 10«, keep recipe»"),
        50,
        40,
    ),
    "total from a group": (two(p="«, limit total(q, g) <= 8»"), 22, 10),
    "or": (two(p=", limit q >= 5« or used(b) >= 2»"), 14, 25),
    "if": (two(p=", limit q >= 5« if used(b) > 0»"), 10, 25),
    **{
        f"{risk}, commit": (two(rest=_DEARER + f"«commit bought(b)\nminimize aim = {risk}»"), with_it, 20)
        for risk, with_it in (("expected(cost)", 25), ("highest(cost)", 30), ("-lowest(-cost, 80%)", 28.75))
    },
    "tolerance and stretch": (
        two(", supply 4« tolerance 4»", rest="minimize cost\n«limit stretch <= 50%»"),
        18,
        22,
    ),
}
