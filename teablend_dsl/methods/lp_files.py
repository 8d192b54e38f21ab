"""The round trip from a program to a `Matrix`: its LP file is written, and HiGHS reads it back.

Pools and cones do not make that trip, since HiGHS reads no quadratic rows. They are taken from the program.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from teablend_dsl.files.writing import WriteError, write_text
from teablend_dsl.formulation.algebra.arrays import Floats, Ints
from teablend_dsl.formulation.algebra.keys import FLOWS, Key, Role
from teablend_dsl.formulation.algebra.program import Goal, Kind, Program
from teablend_dsl.formulation.compiled import Branch, CompiledModel
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.reading import Hints, read_lp
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.shortcuts import Shortcut

# With fewer coefficients, a file is read in no time.
_MANY_COEFFICIENTS = 20_000


def read_first_goal(compiled: CompiledModel, clock: Clock) -> tuple[Matrix, Floats]:
    return read_program(compiled, compiled.program, compiled.goals[0], clock)


def read_program(
    compiled: CompiledModel,
    program: Program,
    goal: Goal,
    clock: Clock,
    *,
    trade_off: str | None = None,
    known: Matrix | None = None,
    copy: Path | None = None,
) -> tuple[Matrix, Floats]:
    """The model, and its cost to minimise. The file is kept only if `copy` says where.

    A large file that is not kept has numbers for names, and leaves out the `known` rows at its start.
    """
    if copy or len(program.entries.values) < _MANY_COEFFICIENTS or not Shortcut.FILES.is_on:
        return _round_trip(LpFile(compiled, program, goal, trade_off), clock, copy)
    if not known:
        return _round_trip(LpFile(compiled, program, goal, trade_off, is_numbered=True), clock)
    rest = LpFile(compiled, program.from_row(known.height), goal, trade_off, is_whole=False, is_numbered=True)
    more, cost = _round_trip(rest, clock)
    return _stacked(known, more), cost


def _round_trip(file: LpFile, clock: Clock, copy: Path | None = None) -> tuple[Matrix, Floats]:
    columns, plant, hints = file.program.columns, file.plant, _hints(file.program, file.branches)
    names, factors = (file.row_names, file.column_names), (file.scaling.rows, file.scaling.columns)
    try:
        with tempfile.TemporaryDirectory(prefix="teablend-") as folder:
            # HiGHS reads from a plain path of our own, whatever the user's names hold.
            path = Path(folder, "model.lp")
            with path.open("w", encoding="utf-8", newline="") as text:
                text.writelines(file.parts())
            if copy:
                with path.open(encoding="utf-8", newline="") as text:
                    write_text(copy, text, plant.inputs)
            matrix, cost = read_lp(path, clock, names, factors, hints, file.named)
    except OSError as error:
        hint = "Free some space, or set TMPDIR to a folder that can be written."
        raise WriteError(f"the temporary folder cannot take the LP file: {error.strerror}", hint) from None
    pools, cones = tuple(file.program.pools), tuple(file.program.cones)
    return matrix._replace(blocks=_weighed_recipes(columns.keys), pools=pools, cones=cones), cost


def _hints(program: Program, branches: Sequence[Branch]) -> Hints:
    columns, plant = program.columns, branches[0].compiled.plant
    amounts = columns.kinds <= Kind.AMOUNT
    blends = (each for branch in branches for each in branch.compiled.plant.blends.values())
    is_exact = all(each.fixed for each in blends) and not (plant.streams or plant.geography.places)
    return Hints(columns.sizes, columns.kinds == Kind.FLOW, amounts, amounts & (not is_exact))


def renumbered(read: Matrix, compiled: CompiledModel) -> tuple[Matrix, Floats] | None:
    """What HiGHS read of another scenario, with this one's numbers. None unless only numbers differ."""
    program, goal = compiled.program, compiled.goals[0]
    (rows, columns, values), order = program.entries, np.argsort(program.entries.columns, kind="stable")
    is_alike = (
        (len(program.rows), len(program.columns.keys)) == (read.height, read.width)
        and np.array_equal(rows[order], read.rows)
        and np.array_equal(columns[order], read.columns)
    )
    if not (is_alike and read.is_plain) or program.needs_search or program.cones:
        return None
    matrix = read._replace(
        values=values[order],
        row_lower=np.array([-np.inf if each.sense == "<=" else each.rhs for each in program.rows]),
        row_upper=np.array([np.inf if each.sense == ">=" else each.rhs for each in program.rows]),
        lower=program.columns.lower,
        upper=program.columns.upper,
        **_hints(program, compiled.branches)._asdict(),
    )
    return matrix, goal.expression.dense(read.width) * (-1.0 if goal.maximize else 1.0)


def _stacked(known: Matrix, more: Matrix) -> Matrix:
    """The rows of `known`, and then those of `more`, which may have further columns."""
    both = more._replace(
        rows=known.rows,
        columns=known.columns,
        values=known.values,
        row_lower=known.row_lower,
        row_upper=known.row_upper,
        pools=known.pools,
        cones=known.cones,
    )
    return both.with_rows(more.row_lower, more.row_upper).with_entries(
        known.height + more.rows, more.columns, more.values
    )


def _weighed_recipes(keys: Sequence[Key]) -> tuple[Ints, ...]:
    """The columns of each blend in each period, if anything is weighed in steps."""
    found: dict[tuple[str, int | None, str | None], list[int]] = {}
    for column, key in enumerate(keys) if Role.STEPS in {key.role for key in keys} else ():
        if key.blend and key.role in (*FLOWS, Role.STEPS, Role.USES, Role.MADE):
            found.setdefault((key.blend, key.period, key.scenario), []).append(column)
    return tuple(np.array(columns) for columns in found.values())
