"""The procedure done plainly: five cold solves, each with the quicker of interior point and simplex.

python plain_highs.py PULP.lp prints the times and the optima as JSON.
With --cost: the least cost of any LP file.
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


def cold(lp, cost, rows=(), more_columns=0, solvers=("ipm", "simplex")):
    """The time and the solution. A method is cut off once it is slower than the one before."""
    quickest, values = np.inf, None
    for solver in solvers:
        highs = quiet()
        highs.passModel(lp)
        highs.addVars(more_columns, np.zeros(more_columns), np.ones(more_columns))
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        for weights, most in rows:
            add_row(highs, weights, most)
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


def procedure(lp):
    cost = np.array(lp.col_cost_)
    goals = [cost, np.array([float(name.startswith(("over_", "under_"))) for name in lp.col_names_])]
    seconds, best, worst = [], [0.0, 0.0], [0.0, 0.0]
    for first, second in ((0, 1), (1, 0)):
        took, values = cold(lp, goals[first])
        best[first] = goals[first] @ values
        again, values = cold(lp, goals[second], [(goals[first], best[first] + GIVE * max(1, best[first]))])
        worst[second] = goals[second] @ values
        seconds += [took, again]
    # Priority control at gamma 0.99 and floor 0.5, over lambda_0 and lambda_1. The goal is scaled up.
    spans = [high - low for low, high in zip(best, worst, strict=True)]
    rows = [
        (np.append(goals[0], [spans[0], 0]), worst[0]),
        (np.append(goals[1], [spans[1], 0]), worst[1]),
        (np.append(goals[0], [0, spans[0]]), worst[0]),
        (np.append(goals[1], [0, 0]), worst[1] - 0.5 * spans[1]),
    ]
    took, values = cold(lp, np.append(0 * cost, [-0.99 * spans[0], -0.01 * spans[0]]), rows, more_columns=2)
    return {
        "seconds": [*seconds, took],
        "best": best,
        "worst": worst,
        "value": [goal @ values[:-2] for goal in goals],
    }


if __name__ == "__main__":
    model = read(sys.argv[1])
    if "--cost" in sys.argv:
        print(np.array(model.col_cost_) @ cold(model, np.array(model.col_cost_), solvers=["ipm"])[1])
    else:
        print(json.dumps(procedure(model)))
