"""The benchmark plant written by hand in PuLP, Pyomo and linopy: python peers.py LIBRARY plant.json OUT.lp"""

import itertools
import json
import sys
from pathlib import Path


def route_figures(data):
    """For each product: the leaf for a finished unit, and each process's input for a finished unit."""
    leaf, intake = {}, {}
    for name, product in data["products"].items():
        needed = 1.0
        for step in reversed(product["route"]):
            needed /= data["processes"][step]["yield"]
            intake[step, name] = needed
        leaf[name] = needed
    return leaf, intake


def with_pulp(data, path):
    import pulp

    sources, products, processes = data["sources"], data["products"], data["processes"]
    leaf, intake = route_figures(data)
    model, total = pulp.LpProblem("blend"), pulp.LpAffineExpression
    x = {(s, p): pulp.LpVariable(f"x_{s}_{p}", 0) for s in sources for p in products}
    cost = [(x[s, p], sources[s]["price"] * leaf[p]) for s, p in x]
    for s, source in sources.items():
        model += total([(x[s, p], leaf[p]) for p in products]) <= source["supply"]
    for p, product in products.items():
        demand = product["demand"]
        model += total([(x[s, p], 1) for s in sources]) == demand
        for q, aim in product["targets"].items():
            over, under = (pulp.LpVariable(f"{side}_{p}_{q}", 0) for side in ("over", "under"))
            scores = [(x[s, p], source["scores"][q]) for s, source in sources.items()]
            model += total([*scores, (over, -demand), (under, demand)]) == aim * demand
    for j, process in processes.items():
        regular = pulp.LpVariable(f"regular_{j}", 0, process["capacity"])
        late = pulp.LpVariable(f"late_{j}", 0, process["overtime"])
        model += regular + late == sum(intake.get((j, p), 0) * products[p]["demand"] for p in products)
        cost += [(regular, process["cost"]), (late, process["overtime_cost"])]
    model.setObjective(total(cost))
    model.writeLP(path)


def with_pyomo(data, path):
    import pyomo.environ as pyo

    sources, products, processes = data["sources"], data["products"], data["processes"]
    leaf, intake = route_figures(data)
    m, total = pyo.ConcreteModel(), pyo.quicksum
    m.x = pyo.Var(list(sources), list(products), domain=pyo.NonNegativeReals)
    m.over, m.under = (pyo.Var(list(products), data["qualities"], domain=pyo.NonNegativeReals) for _ in "12")
    m.regular = pyo.Var(list(processes), bounds=lambda _, j: (0, processes[j]["capacity"]))
    m.late = pyo.Var(list(processes), bounds=lambda _, j: (0, processes[j]["overtime"]))
    m.rows = pyo.ConstraintList()
    for s, source in sources.items():
        m.rows.add(total(leaf[p] * m.x[s, p] for p in products) <= source["supply"])
    for p, product in products.items():
        demand, flows = product["demand"], [(m.x[s, p], source["scores"]) for s, source in sources.items()]
        m.rows.add(total(flow for flow, _ in flows) == demand)
        for q, aim in product["targets"].items():
            blend = total(scores[q] * flow for flow, scores in flows)
            m.rows.add(blend - demand * m.over[p, q] + demand * m.under[p, q] == aim * demand)
    for j in processes:
        m.rows.add(
            m.regular[j] + m.late[j] == sum(intake.get((j, p), 0) * products[p]["demand"] for p in products)
        )
    material = total(sources[s]["price"] * leaf[p] * m.x[s, p] for s in sources for p in products)
    work = total(
        each["cost"] * m.regular[j] + each["overtime_cost"] * m.late[j] for j, each in processes.items()
    )
    m.cost = pyo.Objective(expr=material + work)
    m.write(path)


def with_linopy(data, path):
    import linopy
    import xarray

    sources, products, processes, qualities = (
        data[key] for key in ("sources", "products", "processes", "qualities")
    )
    leaf, intake = route_figures(data)
    axes = {"s": list(sources), "p": list(products), "j": list(processes), "q": qualities}

    def array(values, dims):
        return xarray.DataArray(values, [(dim, axes[dim]) for dim in dims])

    def field(table, key, dim):
        return array([row[key] for row in table.values()], dim)

    demand, leaves = field(products, "demand", "p"), array(list(leaf.values()), "p")
    scores = array([[source["scores"][q] for q in qualities] for source in sources.values()], "sq")
    aims = array([[product["targets"][q] for q in qualities] for product in products.values()], "pq")
    loads = (array([[intake.get((j, p), 0) for p in products] for j in processes], "jp") * demand).sum("p")
    prices, model = field(sources, "price", "s") * leaves, linopy.Model()
    x = model.add_variables(xarray.zeros_like(prices), name="x")
    over, under = (model.add_variables(xarray.zeros_like(aims), name=name) for name in ("over", "under"))
    regular, late = (
        model.add_variables(0, field(processes, key, "j"), name=key) for key in ("capacity", "overtime")
    )
    model.add_constraints((x * leaves).sum("p") <= field(sources, "supply", "s"))
    model.add_constraints(x.sum("s") == demand)
    model.add_constraints((x * scores).sum("s") - over * demand + under * demand == aims * demand)
    model.add_constraints(regular + late == loads)
    work = regular * field(processes, "cost", "j") + late * field(processes, "overtime_cost", "j")
    model.add_objective((x * prices).sum() + work.sum())
    model.to_file(Path(path), progress=False)


def with_linopy_places(data, path):
    import linopy
    import numpy as np
    import pandas as pd
    import xarray

    sources, products, processes = data["sources"], data["products"], data["processes"]
    leaf, intake = route_figures(data)
    axes = {"s": list(sources), "p": list(products), "j": list(processes), "q": data["qualities"]}
    axes |= {"f": data["sites"], "d": data["depots"], "m": data["markets"]}

    def array(dims, value):
        cells = [value(*keys) for keys in itertools.product(*(axes[dim] for dim in dims))]
        shape = [len(axes[dim]) for dim in dims]
        return xarray.DataArray(np.reshape(cells, shape), [(dim, axes[dim]) for dim in dims])

    def columns(name, dims, upper=np.inf):
        return model.add_variables(0, upper, [pd.Index(axes[dim], name=dim) for dim in dims], name=name)

    def process(key):
        return array("j", lambda j: processes[j][key])

    model, leaves = linopy.Model(), array("p", leaf.get)
    wanted = array("pm", lambda p, m: products[p]["demands"][m])
    x, made = columns("x", "spf"), columns("made", "pf")
    over, under = columns("over", "pqf"), columns("under", "pqf")
    regular, late = columns("regular", "jf", process("capacity")), columns("late", "jf", process("overtime"))
    ships = {dims: columns(dims, "p" + dims) for dims in ("fd", "fm", "dm")}
    scores = array("sq", lambda s, q: sources[s]["scores"][q])
    aims, demand = array("pq", lambda p, q: products[p]["targets"][q]), wanted.sum("m")
    model.add_constraints((x * leaves).sum(["p", "f"]) <= array("s", lambda s: sources[s]["supply"]))
    model.add_constraints(x.sum("s") == made)
    model.add_constraints((x * scores).sum("s") - made * aims - over * demand + under * demand == 0)
    model.add_constraints(regular + late == (made * array("jp", lambda *key: intake.get(key, 0))).sum("p"))
    model.add_constraints(made == ships["fd"].sum("d") + ships["fm"].sum("m"))
    model.add_constraints(ships["fd"].sum("f") == ships["dm"].sum("m"))
    model.add_constraints(ships["fm"].sum("f") + ships["dm"].sum("d") == wanted)
    cost = (x * array("s", lambda s: sources[s]["price"]) * leaves).sum()
    cost += (regular * process("cost") + late * process("overtime_cost")).sum()
    for dims, ship in ships.items():
        cost += (ship * array(dims, lambda start, end: data["lanes"][start][end])).sum()
    model.add_objective(cost)
    model.to_file(Path(path), progress=False)


if __name__ == "__main__":
    library, source, target = sys.argv[1:]
    globals()[f"with_{library}"](json.loads(Path(source).read_text()), target)
