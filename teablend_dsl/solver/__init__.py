"""LP files to values and duals.

`solve.py` is the way in. HiGHS solves every LP and MILP. The rooms add what it lacks: checks of its answers,
heuristics for large blends, second-order cones and bilinear terms.
"""
