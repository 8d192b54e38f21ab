"""Follows each formula back to the changing cells. What depends on none of them keeps its stored value."""

from collections.abc import Iterable, Iterator, Sequence

from teablend_dsl.diagnostics import ceilings
from teablend_dsl.drafting.solver import functions
from teablend_dsl.drafting.solver.algebra import NotFollowedError, Ratio, constant, total
from teablend_dsl.drafting.solver.book import Address, Area, Book
from teablend_dsl.drafting.solver.formulas import Call, Chain, Reference, Tree, leaves, parse
from teablend_dsl.drafting.solver.functions import Block, Value

_MOST_WORK = 20 * ceilings.FOLLOWED_CELLS
# What these refer to cannot be seen from their arguments.
_INDIRECT = ("INDIRECT", "OFFSET")


class CellError(NotFollowedError):
    """Its text starts with the cell that is at fault."""


class Follower:
    def __init__(self, book: Book, sheet: str, changing: Sequence[Address]) -> None:
        self._book, self._sheet, self._work = book, sheet, 0
        self._known: dict[Address, Value | CellError] = {
            cell: Ratio({n: 1.0}) for n, cell in enumerate(changing)
        }
        self._moving, self._inputs = set(changing), dict[Address, list[Address]]()
        self._names = {each: book.names(each) for each in book.sheets}

    def value(self, text: str) -> tuple[Block, list[Address]]:
        """Of a defined name's text, with the cells that it refers to."""
        tree, corner = parse("=" + text.removeprefix("=")), Address(self._sheet, 1, 1)
        cells = list(self._cells_in(tree, corner))
        for cell in cells:
            self._follow(cell)
        return self._evaluate(tree, corner), cells

    def constants_under(self, cells: Iterable[Address]) -> set[Address]:
        """The numbers that these cells are worked out from."""
        seen, waiting = set[Address](), list(cells)
        while waiting:
            if (cell := waiting.pop()) not in seen:
                seen.add(cell)
                waiting += self._inputs.get(cell, ()) if cell in self._moving else ()
        return seen - self._moving

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK or len(self._known) > ceilings.FOLLOWED_CELLS:
            raise NotFollowedError(f"leads past the limit of {ceilings.FOLLOWED_CELLS:,} cells")

    def _resolved(self, reference: Reference, at: Address, depth: int = 0) -> Area | Tree:
        if area := self._book.area(reference.text, at.sheet) or self._book.in_table(reference.text, at):
            if area.height * area.width > ceilings.FOLLOWED_CELLS:
                raise NotFollowedError(f"refers to more than {ceilings.FOLLOWED_CELLS:,} cells")
            return area
        text = self._names[at.sheet].get(reference.text.rpartition("!")[2].casefold())
        if text is None or depth > ceilings.INCLUDE_DEPTH:
            raise NotFollowedError(
                f"refers to `{reference.text[:60]}`, which is not a range of this workbook"
            )
        tree = parse("=" + text)
        if isinstance(tree, Reference):
            return self._resolved(tree, at, depth + 1)
        if any(
            isinstance(each, Reference) and not self._book.area(each.text, at.sheet) for each in leaves(tree)
        ):
            raise NotFollowedError(f"refers to `{reference.text[:60]}`, a name that is made of other names")
        return tree

    def _cells_in(self, tree: Tree, at: Address) -> Iterator[Address]:
        for leaf in leaves(tree):
            if isinstance(leaf, Call) and leaf.name in _INDIRECT:
                raise NotFollowedError(f"uses {leaf.name}, which teablend does not follow")
            if isinstance(leaf, Reference):
                found = self._resolved(leaf, at)
                self._spend(found.height * found.width if isinstance(found, Area) else 1)
                yield from found.cells() if isinstance(found, Area) else self._cells_in(found, at)

    def _follow(self, start: Address) -> None:
        """Depth first, with a stack of its own, since a chain of cells may be long."""
        path: list[tuple[Address, Iterator[Address]]] = [(start, iter(()))]
        trees: dict[Address, Tree] = {}
        while path:
            cell, waiting = path[-1]
            try:
                if cell not in self._known and cell not in trees:
                    formula = self._book.formula(cell)
                    trees[cell] = parse(formula.text) if formula else None
                    self._inputs[cell] = list(self._cells_in(trees[cell], cell))
                    path[-1] = cell, (waiting := iter(self._inputs[cell]))
                following = next((each for each in waiting if each not in self._known), None)
                if following in trees or len(path) > ceilings.FORMULA_DEPTH:
                    raise NotFollowedError(
                        f"refers to itself, or lies over {ceilings.FORMULA_DEPTH:,} formulas deep"
                    )
                if following:
                    path.append((following, iter(())))
                    continue
                if cell not in self._known:
                    self._known[cell] = self._worked_out(cell, trees[cell])
            except NotFollowedError as error:
                said = (
                    error
                    if isinstance(error, CellError)
                    else CellError(f"{cell.seen_from(self._sheet)} {error}")
                )
                self._known[cell] = said
                self._moving.add(cell)
            path.pop()

    def _worked_out(self, cell: Address, tree: Tree) -> Value:
        stored, formula = self._book.value(cell), self._book.formula(cell)
        if self._moving.isdisjoint(self._inputs[cell]) and (stored is not None or not formula):
            if isinstance(stored, str) and stored.startswith("#") and stored.endswith(("!", "?", "N/A")):
                raise NotFollowedError(f"holds the error {stored}")
            return constant(stored) if isinstance(stored, float) else stored
        if not self._moving.isdisjoint(self._inputs[cell]):
            self._moving.add(cell)
        block = self._evaluate(tree, cell)
        down, across = formula.offset if formula and formula.offset else (0, 0)
        if not (formula and formula.offset) and (len(block) > 1 or len(block[0]) > 1):
            raise NotFollowedError("gives a whole range, where one number is needed")
        found = block[down % len(block)][across % len(block[0])]
        self._spend(len(found.above) if isinstance(found, Ratio) else 1)
        return found

    def _known_value(self, cell: Address) -> Value:
        if isinstance(found := self._known[cell], CellError):
            raise found
        return found

    def _evaluate(self, tree: Tree, at: Address) -> Block:
        if isinstance(tree, Reference):
            found = self._resolved(tree, at)
            if isinstance(found, Area):
                return [[self._known_value(cell) for cell in row] for row in found.rows()]
            return self._evaluate(found, at)
        if isinstance(tree, Call):
            return functions.call(tree.name, [self._evaluate(each, at) for each in tree.operands])
        if isinstance(tree, Chain):
            block = self._evaluate(tree.first, at)
            for sign, operand in tree.rest:
                block = functions.operate(sign, block, self._evaluate(operand, at))
            return block
        return [[total([constant(tree)]) if isinstance(tree, float) else tree]]
