"""A fix-and-optimise heuristic for a MILP in which many recipes are weighed in steps.

Recipes are blocks that meet only in a few linking rows, such as supplies. Branching on all of them at once
multiplies their trees. So each block is made integral in turn, with the linking rows priced at the
relaxation's duals, and the relaxation is solved again for the rest. After that, a few blocks at a time are
freed and solved afresh (Helber and Sahling, 2010).
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask, extremes, sums
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import gap_between
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.sifting import DUAL_TOLERANCE, lowest
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, cheapest, padded
from teablend_dsl.solver.mip import lattice
from teablend_dsl.solver.mip.patience import Gains, most_failures
from teablend_dsl.solver.parallel import cores, side_by_side
from teablend_dsl.solver.shortcuts import Shortcut

# The search of one recipe ends this near its bound, as a part of the recipe's share of the cost.
_NEAR_ENOUGH_AT_FIRST, _NEAR_ENOUGH = 1e-3, 3e-4
_NODES_AT_FIRST, _NODES, _NODES_AT_LAST = 100, 500, 1000
# What a first incumbent for one recipe is expected to lose, as such a part.
_USUAL_LOSS = 8e-3
# Dual prices hold only nearby, so the use of what is scarce stays within this many steps of the relaxation's.
_TRUSTED_STEPS = 3
# Unused ingredients that a recipe may take, for each one in use.
_WIDER = 0.6
_MADE_AFRESH = (1, 2, 3)
# Without a time limit, the plan must not depend on how many cores there are.
_TRIES = 2


def applies_to(matrix: Matrix) -> bool:
    return Shortcut.RECIPES.is_on and sum(bool(matrix.integer[block].any()) for block in matrix.blocks) > 1


def block_by_block(matrix: Matrix, cost: Floats, clock: Clock, start: Solution) -> Solution:
    """Its bound holds for the whole model. Its integer columns are not yet rounded."""
    matrix = _with_helpers_in_blocks(matrix)
    whole = _Blocks(matrix, cost, clock)
    if (root := whole.guide).status != "optimal":
        return Solution("infeasible" if root.status == "infeasible" else "stopped")
    random, count, failures = np.random.default_rng(0), len(matrix.blocks), 0
    order = np.argsort([whole.steps[block].max() for block in matrix.blocks], kind="stable")
    best = start
    if not best.exists or gap_between(float(cost @ best.values), root.bound) > _USUAL_LOSS:
        best = cheapest([best, whole.make_whole(order, clock.share(0.8))], cost)
    priced = matrix.reduced_costs(cost, np.where(whole.is_shared, root.duals, 0.0))

    gains, pivots = Gains(matrix, clock), [whole.pivots]

    def afresh(chosen: Ints, seed: int) -> Solution:
        is_held = matrix.integer & ~np.isin(whole.owner, (*chosen, -1))
        part = _Blocks(matrix.fixed(is_held, np.round(best.values)), cost, clock.as_hard_limit(), seed)
        if part.guide.status != "optimal":
            return Solution("stopped")
        found = part.make_whole(chosen, clock.as_hard_limit(), to_beat=float(cost @ best.values))
        pivots.append(part.pivots)
        return found

    while best.exists and clock.left:
        value = float(cost @ best.values)
        clock.progress.show(value, root.bound, best.values)
        gains.note(max(pivots, default=0), gap := gap_between(value, root.bound))
        pivots.clear()
        if gap <= clock.gap or gains.are_over or failures >= most_failures(count, gap, clock):
            break
        # Those that lose most against the relaxation are the likeliest to be chosen.
        losses = np.maximum(sums(whole.owner + 1, priced * (best.values - root.values), count + 1)[1:], 0.0)
        odds = losses + 0.5 * (value - root.bound) / count + 1e-9
        groups = _groups(odds, cores(clock) if clock.stop is Stop.TIME else _TRIES, random)
        tries = [partial(afresh, each, int(random.integers(1_000_000))) for each in groups]
        found = side_by_side(tries, clock) if cores(clock) > 1 else [each() for each in tries]
        best = cheapest([best, *found, whole.together(best, list(zip(groups, found, strict=True)))], cost)
        failures = 0 if value - cost @ best.values > 0.01 * (value - root.bound) else failures + 1
    return Solution("feasible" if best.exists else "stopped", best.values, root.bound)


def _groups(odds: Floats, count: int, random: np.random.Generator) -> list[Ints]:
    """A few recipes for each try. No two tries share one, if there are enough."""
    size, odds = min(len(odds), int(random.choice(_MADE_AFRESH))), odds / odds.sum()
    if count * size > len(odds):
        return [random.choice(len(odds), size, replace=False, p=odds) for _ in range(count)]
    return list(random.choice(len(odds), (size, count), replace=False, p=odds).T)


class _Blocks:
    """`guide` is the relaxation's optimum, with the recipes fixed that are integral by now."""

    def __init__(self, matrix: Matrix, cost: Floats, clock: Clock, seed: int = 0) -> None:
        self._matrix, self._cost, self._seed, self._to_beat = matrix, cost, seed, np.inf
        self.owner, self.pivots = _owners(matrix), 0
        first, last = extremes(
            matrix.rows, (self.owner + 2).astype(np.float64)[matrix.columns], matrix.height
        )
        self.is_shared = first != last
        # A row such as a supply, which a recipe can break whatever the others do.
        relieved = matrix.rows[(matrix.values < 0) | (self.owner[matrix.columns] < 0)]
        self._is_cap = (np.bincount(relieved, minlength=matrix.height) == 0) & np.isinf(matrix.row_lower)
        self.steps = step_sizes(matrix)
        self._relaxation = HighsModel(matrix.relaxed(), cost, clock.whole())
        self.guide = attempt(self._relaxation.solve)
        self._share = max(abs(self.guide.bound), 1.0) / len(matrix.blocks)

    def make_whole(self, order: Ints, clock: Clock, to_beat: float = np.inf) -> Solution:
        """With a cost `to_beat`, the search is more thorough, and ends once that is out of reach."""
        # Integer columns outside the recipes, such as lots, have no dual prices.
        is_priced = not self._matrix.integer[self.owner < 0].any()
        held, self._to_beat = self._matrix, to_beat
        for done, index in enumerate(order.tolist()):
            if self.guide.bound >= to_beat:
                return Solution("stopped")
            own, left = self.owner == index, len(order) - done
            for search in (self._priced, self._pinned, self._loose)[0 if is_priced and left > 1 else 1 :]:
                if (found := search(held, own, clock.share(1 / left))).exists:
                    whole = held.fixed(own & held.integer, np.round(found.values))
                    self._relaxation.bound_columns(whole.lower, whole.upper)
                    if (guide := attempt(self._relaxation.solve)).status == "optimal":
                        held, self.guide = whole, guide
                        break
            else:
                return Solution("stopped")
        return Solution("feasible", self.guide.values if is_priced else found.values)

    @property
    def _is_thorough(self) -> bool:
        return self._to_beat < np.inf

    def together(self, best: Solution, tries: Sequence[tuple[Ints, Solution]]) -> Solution:
        """`best` with the recipes of every try that beat it, if they fit."""
        values, matrix = best.values.copy(), self._matrix
        gains = [each for each in tries if each[1].exists and self._cost @ (each[1].values - values) < 0]
        if len(gains) < 2:
            return best
        for chosen, found in gains:
            values = np.where(np.isin(self.owner, chosen), found.values, values)
        whole = matrix.fixed(matrix.integer, np.round(values))
        self._relaxation.bound_columns(whole.lower, whole.upper)
        return attempt(self._relaxation.solve)

    def _priced(self, held: Matrix, own: Mask, clock: Clock) -> Solution:
        """The recipe alone, near the relaxation, at the dual prices of the rows that it shares."""
        values, is_open = self.guide.values, held.lower < held.upper
        duals = np.where(self.is_shared, self.guide.duals, 0.0)
        is_scarce = np.zeros(held.width, bool)
        is_scarce[held.columns[(np.abs(duals) > DUAL_TOLERANCE)[held.rows]]] = True
        reach = np.where(is_scarce & (self.steps > 0), _TRUSTED_STEPS * self.steps, np.inf)
        near = held._replace(
            lower=np.maximum(held.lower, values - reach), upper=np.minimum(held.upper, values + reach)
        )
        unused = own & held.optional & (values <= DUAL_TOLERANCE)
        step_cost = np.where(unused, self._cost_of_one_step(), np.inf)
        wanted = int(_WIDER * (own & held.optional & ~unused).sum())
        near = near.fixed(unused & ~lowest(step_cost, wanted), held.lower)
        is_open_row = (
            np.bincount(
                near.rows[(near.lower < near.upper)[near.columns] & ~near.integer[near.columns]],
                minlength=near.height,
            )
            > 0
        )
        is_idle = np.zeros(held.width, bool)
        is_idle[near.columns[~is_open_row[near.rows]]] = True
        near = near.fixed(own & is_idle & _counts_steps(held), np.round(values))
        is_waiting = np.isin(self.owner, self.owner[is_open & held.integer])
        return self._search(
            near.without_rows(self.is_shared & ~self._is_cap),
            held.reduced_costs(self._cost, duals),
            own,
            np.where(is_waiting, 0.0, values),
            clock,
        )

    def _cost_of_one_step(self) -> Floats:
        """What one step of each unused flow would add to the relaxation's cost."""
        matrix = self._matrix
        of_steps = np.zeros(matrix.height, bool)
        of_steps[matrix.rows[_counts_steps(matrix)[matrix.columns]]] = True
        reduced = matrix.reduced_costs(self._cost, np.where(of_steps, 0.0, self.guide.duals))
        return reduced * self.steps

    def _pinned(self, held: Matrix, own: Mask, clock: Clock) -> Solution:
        """The recipe, with every other as it is in the relaxation."""
        return self._search(held, self._cost, own | (self.owner < 0), self.guide.values, clock)

    def _loose(self, held: Matrix, own: Mask, clock: Clock) -> Solution:
        """What the others have left is not enough, so those that still wait may give way."""
        loose = held._replace(integer=held.integer & (own | (self.owner < 0)))
        return self._search(
            loose, self._cost, np.ones(held.width, bool), self.guide.values, clock, is_last_resort=True
        )

    def _search(
        self,
        matrix: Matrix,
        cost: Floats,
        free: Mask,
        values: Floats,
        clock: Clock,
        is_last_resort: bool = False,
    ) -> Solution:
        """Only the `free` columns move. The others keep their `values`."""
        values = np.where(matrix.lower == matrix.upper, matrix.lower, values)
        free = free & (matrix.lower < matrix.upper)
        taken = matrix.activity(np.where(free, 0.0, values))
        part = matrix.keeping(free)._replace(
            row_lower=matrix.row_lower - taken, row_upper=matrix.row_upper - taken
        )
        part = part.keeping_rows(np.bincount(part.rows, minlength=part.height) > 0)
        nodes = _NODES_AT_LAST if is_last_resort else _NODES if self._is_thorough else _NODES_AT_FIRST
        is_small = Shortcut.LATTICE.is_on and part.integer.any() and part.width <= lattice.MOST_COLUMNS
        found = Solution("stopped")
        if is_small:
            found = self._in_lattice(part, cost[free], self.steps[free], clock, nodes)
        if not found.exists and (is_last_resort or not is_small):
            found = self._branched(part, cost[free], clock, nodes)
        if not found.exists:
            return Solution("stopped")
        values[free] = found.values[: part.width]
        return Solution("feasible", values)

    def _in_lattice(self, part: Matrix, cost: Floats, steps: Floats, clock: Clock, nodes: int) -> Solution:
        if not (relaxed := HighsModel(part.relaxed(), cost, clock.whole()).solve(retries=False)).exists:
            return relaxed
        steps = np.where(part.integer, 1.0, steps)
        basis = lattice.short_basis(part, cost, relaxed, steps, _USUAL_LOSS * self._share)
        return self._branched(lattice.in_basis(part, basis, relaxed.values[part.integer]), cost, clock, nodes)

    def _branched(self, part: Matrix, cost: Floats, clock: Clock, nodes: int) -> Solution:
        run = HighsModel(
            part,
            padded(cost, part.width),
            clock.with_gap(0.0),
            mip_max_nodes=nodes,
            mip_allow_restart=False,
            mip_heuristic_run_feasibility_jump=False,
            mip_pscost_minreliable=0,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_allow_cut_separation_at_nodes=False,
            mip_pool_soft_limit=1,
            random_seed=self._seed,
        )
        run.set(mip_abs_gap=(_NEAR_ENOUGH if self._is_thorough else _NEAR_ENOUGH_AT_FIRST) * self._share)
        found = run.solve(retries=False)
        self.pivots += run.pivots
        return found


def _owners(matrix: Matrix) -> Ints:
    """The block of each column, or -1."""
    owner = np.full(matrix.width, -1)
    for index, block in enumerate(matrix.blocks):
        owner[block] = index
    return owner


def _with_helpers_in_blocks(matrix: Matrix) -> Matrix:
    """A column such as a target's miss or a norm joins the recipe that most of its rows are about."""
    owner, count = _owners(matrix), len(matrix.blocks)
    for _ in range(2):  # a helper may have helpers
        numbers = np.where(owner < 0, 0, owner + 2).astype(
            np.float64
        )  # a row with no owner at all reads as 1
        first, last = (each - 1 for each in extremes(matrix.rows, numbers[matrix.columns], matrix.height))
        is_vote = ((owner < 0) & ~matrix.integer)[matrix.columns] & (last > 0)[matrix.rows]
        columns, named = matrix.columns[is_vote], np.where(first == last, last, 0)[matrix.rows[is_vote]]
        pairs, votes = np.unique(columns * (count + 1) + named.astype(np.int64), return_counts=True)
        column, block = np.divmod(pairs, count + 1)
        wins = 2 * votes > np.bincount(columns, minlength=matrix.width)[column]
        owner[column[wins]] = block[wins] - 1
    return matrix._replace(blocks=tuple(np.flatnonzero(owner == index) for index in range(count)))


def _counts_steps(matrix: Matrix) -> Mask:
    return matrix.integer & (matrix.upper > 1)


def step_sizes(matrix: Matrix) -> Floats:
    """How far each flow moves in one step. 0 for any other column."""
    counted, sizes = _counts_steps(matrix)[matrix.columns], np.zeros(matrix.width)
    of_row = np.zeros(matrix.height)
    of_row[matrix.rows[counted]] = np.abs(matrix.values[counted])
    flows = matrix.optional[matrix.columns] & (of_row[matrix.rows] > 0)
    np.maximum.at(sizes, matrix.columns[flows], of_row[matrix.rows[flows]] / np.abs(matrix.values[flows]))
    return sizes
