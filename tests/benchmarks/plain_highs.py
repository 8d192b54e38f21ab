"""The procedure done plainly: five cold solves, each with the quicker of interior point and simplex.

python plain_highs.py PULP.lp prints the times and the optima as JSON.
With --cost: the least cost of any LP file.
With --prove: the least cost of any LP file, and the time that HiGHS takes with its own settings.
With --quickest N: the same by the quicker of interior point and simplex, each cut off after N seconds.
With --seconds N: what a search finds in that time, for a payoff table and a balance with --trade-off.
"""

import json
import sys
import time

import highspy
import numpy as np

# A row that holds an objective at its optimum must give a little, or HiGHS calls it infeasible.
GIVE = 1e-8


def quiet():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def read(path):
    highs = quiet()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS cannot read {path}")
    return highs.getLp()


def add_row(highs, weights, most):
    columns = np.flatnonzero(weights)
    highs.addRow(-np.inf, most, len(columns), columns.astype(np.int32), weights[columns])


def loaded(lp, cost, rows, more_columns):
    highs = quiet()
    highs.passModel(lp)
    highs.addVars(more_columns, np.zeros(more_columns), np.ones(more_columns))
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    for weights, most in rows:
        add_row(highs, weights, most)
    return highs


def cold(lp, cost, rows=(), more_columns=0, solvers=("ipm", "simplex")):
    """The time and the solution. A method is cut off once it is slower than the one before."""
    quickest, values = np.inf, None
    for solver in solvers:
        highs = loaded(lp, cost, rows, more_columns)
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("ipm_iteration_limit", 200)
        highs.setOptionValue("time_limit", float(quickest))
        start = time.perf_counter()
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            quickest, values = (
                min(quickest, time.perf_counter() - start),
                np.array(highs.getSolution().col_value),
            )
    if values is None:
        raise RuntimeError("plain HiGHS found no optimum")
    return quickest, values


def _goals(lp):
    misses = [float(name.startswith(("over_", "under_"))) for name in lp.col_names_]
    return [np.array(lp.col_cost_), np.array(misses)]


def _priority_control(goals, best, worst):
    # Priority control at gamma 0.99 and floor 0.5, over lambda_0 and lambda_1. The goal is scaled up.
    spans = [high - low for low, high in zip(best, worst, strict=True)]
    rows = [
        (np.append(goals[0], [spans[0], 0]), worst[0]),
        (np.append(goals[1], [spans[1], 0]), worst[1]),
        (np.append(goals[0], [0, spans[0]]), worst[0]),
        (np.append(goals[1], [0, 0]), worst[1] - 0.5 * spans[1]),
    ]
    return np.append(0 * goals[0], [-0.99 * spans[0], -0.01 * spans[0]]), rows


def procedure(lp):
    goals = _goals(lp)
    seconds, best, worst = [], [0.0, 0.0], [0.0, 0.0]
    for first, second in ((0, 1), (1, 0)):
        took, values = cold(lp, goals[first])
        best[first] = goals[first] @ values
        again, values = cold(lp, goals[second], [(goals[first], best[first] + GIVE * max(1, best[first]))])
        worst[second] = goals[second] @ values
        seconds += [took, again]
    took, values = cold(lp, *_priority_control(goals, best, worst), more_columns=2)
    return {
        "seconds": [*seconds, took],
        "best": best,
        "worst": worst,
        "value": [goal @ values[:-2] for goal in goals],
    }


def searched(lp, cost, seconds, rows=(), more_columns=0):
    """The best solution in this time and its gap, or None."""
    highs = loaded(lp, cost, rows, more_columns)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    info = highs.getInfo()
    return (
        (np.array(highs.getSolution().col_value), info.mip_gap) if info.primal_solution_status == 2 else None
    )


def within(lp, seconds, trades_off):
    goals = _goals(lp)
    if not trades_off:
        found = searched(lp, goals[0], seconds)
        return f"cost {goals[0] @ found[0]:,.1f}, gap {found[1]:.5f}" if found else "no plan"
    # The ties are left unbroken, so that each solve has a third of the time.
    rows = [searched(lp, goal, seconds / 3) for goal in goals]
    if not all(rows):
        return f"no trade-off: {sum(map(bool, rows))} of the payoff table's 2 rows have a plan"
    table = np.array([[goal @ values for goal in goals] for values, _ in rows])
    cost, limits = _priority_control(goals, table.min(axis=0), table.max(axis=0))
    if not (found := searched(lp, cost, seconds / 3, limits, more_columns=2)):
        return "no trade-off: a payoff table, and no plan on it"
    return f"cost {goals[0] @ found[0][:-2]:,.1f}, deviation {goals[1] @ found[0][:-2]:,.1f}"


def proved(lp):
    highs = quiet()
    highs.passModel(lp)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    start = time.perf_counter()
    highs.run()
    return {"seconds": time.perf_counter() - start, "cost": highs.getInfo().objective_function_value}


def quickest(lp, seconds):
    found = {"seconds": seconds, "cost": None}
    for solver in ("ipm", "simplex"):
        highs = quiet()
        highs.passModel(lp)
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("time_limit", found["seconds"])
        start = time.perf_counter()
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            found = {"seconds": time.perf_counter() - start, "cost": highs.getInfo().objective_function_value}
    return found


if __name__ == "__main__":
    model = read(sys.argv[1])
    if "--cost" in sys.argv:
        print(np.array(model.col_cost_) @ cold(model, np.array(model.col_cost_), solvers=["ipm"])[1])
    elif "--prove" in sys.argv:
        print(json.dumps(proved(model)))
    elif "--quickest" in sys.argv:
        print(json.dumps(quickest(model, float(sys.argv[3]))))
    elif "--seconds" in sys.argv:
        print(within(model, float(sys.argv[3]), "--trade-off" in sys.argv))
    else:
        print(json.dumps(procedure(model)))
