"""Has HiGHS read an LP file, and takes the model back out of it."""

import locale
import os
import pickle
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import new_highs
from teablend_dsl.solver.matrix import Matrix, SolverError

# HiGHS holds Python's lock while it reads, and with it Ctrl-C. A file this large is read in another process.
_LARGE_BYTES = 15_000_000
_CHILD = f"import sys, {__name__} as reading; reading.read_for_parent(sys.argv[1])"


class Hints(NamedTuple):
    """What a `Matrix` holds that its file does not."""

    sizes: Floats
    optional: Mask
    amounts: Mask
    guessed: Mask


class _AsRead(NamedTuple):
    """Columns are in the order in which the file first names them."""

    row_names: list[str]
    column_names: list[str]
    starts: Ints
    rows: Ints
    values: Floats
    row_ends: Floats
    column_ends: Floats
    integer: Mask
    cost: Floats


def read_lp(
    path: Path,
    clock: Clock,
    names: tuple[Sequence[str], Sequence[str]],
    factors: tuple[Floats, Floats],
    hints: Hints,
    named: Mask,
) -> tuple[Matrix, Floats]:
    """The model and its cost to minimise. `names` order the rows and columns; `factors` are their units.

    The file has the `named` columns.
    """
    read = (_needs_child(path, clock) and _read_in_child(path)) or _read(path, clock)
    (row_names, column_names), (row_factors, column_factors) = names, factors
    place = {name: index for index, name in enumerate(column_names)}
    position = np.array([place.get(name, -1) for name in read.column_names], np.int64)
    if read.row_names != list(row_names) or not np.array_equal(np.sort(position), np.flatnonzero(named)):
        raise SolverError("HiGHS read other rows or columns than were written")
    columns = np.repeat(position, np.diff(read.starts))
    order = np.argsort(columns, kind="stable")
    columns, rows = columns[order], read.rows[order]
    values = read.values[order] / (row_factors[rows] * column_factors[columns])

    def in_order(found: Any, unnamed: float) -> Any:
        every = np.full(len(column_names), unnamed)
        every[position] = found
        return every

    lower, upper = in_order(read.column_ends[0], 0.0), in_order(read.column_ends[1], np.inf)
    row_lower, row_upper = read.row_ends / row_factors
    ends = (row_lower, row_upper, lower * column_factors, upper * column_factors)
    matrix = Matrix(rows, columns, values, *ends, in_order(read.integer, False), *hints)
    return matrix, in_order(read.cost, 0.0) / column_factors


def _needs_child(path: Path, clock: Clock) -> bool:
    """HiGHS opens a path in the system's code page, and reads numbers as the process's locale spells them."""
    if not str(path).isascii() or locale.localeconv()["decimal_point"] != ".":
        return True
    return path.stat().st_size >= _LARGE_BYTES and not clock.progress.log


def _read(path: Path, clock: Clock) -> _AsRead:
    highs = new_highs(clock)
    # After a failed read HiGHS keeps its previous model, and a warning means that it dropped something.
    if highs.readModel(str(path)) != highspy.HighsStatus.kOk:
        raise SolverError("HiGHS could not read the LP file as it was written")
    lp = highs.getLp()
    return _AsRead(
        lp.row_names_,
        lp.col_names_,
        np.array(lp.a_matrix_.start_, np.int64),
        np.array(lp.a_matrix_.index_, np.int64),
        np.array(lp.a_matrix_.value_, np.float64),
        np.array([lp.row_lower_, lp.row_upper_]),
        np.array([lp.col_lower_, lp.col_upper_]),
        np.array(
            [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or [False] * lp.num_col_
        ),
        np.array(lp.col_cost_) * (-1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0),
    )


def _read_in_child(path: Path) -> _AsRead | None:
    import subprocess

    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        command = [sys.executable, "-P", "-c", _CHILD, path.name]
        subprocess.run(command, cwd=path.parent, env=environment, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    read: _AsRead = pickle.loads(path.with_suffix(".read").read_bytes())
    return read


def read_for_parent(path: str) -> None:
    Path(path).with_suffix(".read").write_bytes(pickle.dumps(_read(Path(path), Clock())))
