"""A program with the shape of a blend, as sources, qualities and products."""

from collections.abc import Iterator

import numpy as np

from teablend_dsl.drafting.solver import labels
from teablend_dsl.drafting.solver.analyses import Line, SourceTable, fit
from teablend_dsl.drafting.solver.plain import Conversion, goal_line, limit_lines, number, unused
from teablend_dsl.drafting.solver.program import Program
from teablend_dsl.drafting.solver.shape import Ends, Limit, Scores, Shape, shape_of
from teablend_dsl.drafting.statements import name_of, quality_lines
from teablend_dsl.tables.columns.meanings import Meanings, Vocabulary
from teablend_dsl.tables.grid.headings import heading

_FIELDS = Meanings("source", Vocabulary((), (), ""))


def as_blends(program: Program, path: str) -> Iterator[Conversion]:
    """The best first: with its numbers read from the workbook, and then with them written out."""
    area = program.areas[0]
    if len(program.areas) > 1 or program.free or len(program.cells) < 2:
        return
    grid = np.arange(len(program.cells)).reshape(area.height, area.width)
    is_whole_alike = len(program.whole) in (0, len(program.cells)) or min(grid.shape) == 1
    shapes = [
        (shape_of(program, each), down) for each, down in ((grid, True), (grid.T, False)) if len(each) > 1
    ]
    shape, runs_down = max(
        shapes, key=lambda each: (each[0].is_blend, _qualities_in(each[0]), bool(each[0].prices))
    )
    for is_live in (True, False) if shape.is_blend and is_whole_alike else ():
        writer = _Writer(shape, runs_down, path, is_live)
        if writer.sources and (writer.table.names or not is_live):
            yield writer.conversion()


def _qualities_in(shape: Shape) -> int:
    subjects = (each.subject for own in shape.limits.values() for each in own)
    return sum(isinstance(each, Scores) and each.line is not None for each in subjects)


def _range(ends: Ends) -> str:
    if ends.low == ends.high and ends.low is not None:
        return number(ends.low)
    return "..".join("" if each is None else number(each) for each in (ends.low, ends.high))


class _Writer:
    def __init__(self, shape: Shape, runs_down: bool, path: str, is_live: bool) -> None:
        self._shape, program = shape, shape.program
        self._book, cells = program.book, program.cells
        subjects = [each.subject for own in shape.limits.values() for each in own]
        scores = list(
            {each.line or each.values: each for each in subjects if isinstance(each, Scores)}.values()
        )
        self._supply = self._supply_line()
        lines = [*(each.line for each in (shape.prices, *scores) if each), self._supply]
        self.table = SourceTable(self._book, path, filter(None, lines if is_live else ()))
        own = labels.along(self._book, [cells[n] for n in shape.grid[:, 0]], runs_down)
        self.sources = self.table.names or own or [cells[n].cell for n in shape.grid[:, 0]]
        across = (
            labels.along(self._book, [cells[n] for n in shape.grid[0]], not runs_down)
            if shape.grid.shape[1] > 1
            else ["blend"]
        )
        self._products: list[str] = []
        for name in across or [f"blend {cells[n].cell}" for n in shape.grid[0]]:
            self._products.append(unused(name, [*self.sources, *self._products]))
        self._qualities: dict[object, tuple[str, Scores]] = {}
        for each in scores:
            text = labels.text_in(self._book, each.line.head) if each.line else ""
            name = heading(text or each.label).bare.replace('"', "'") or "quality"
            name += " score" if _FIELDS.of(name, asked=True)[0] else ""
            self._qualities[each.line or each.values] = (
                unused(name, [n for n, _ in self._qualities.values()]),
                each,
            )

    def _supply_line(self) -> Line | None:
        ends = [self._shape.supplies.get(n) for n in range(len(self._shape.grid))]
        if not all(each and each.high is not None and not each.low for each in ends):
            return None
        inputs = frozenset(cell for each in ends if each for cell in each.inputs)
        found = fit(self._book, np.array([each.high for each in ends if each]), inputs, has_offset=False)
        return found.line if found and found.factor == 1 else None

    def _term(self, cell: int) -> str:
        [[source, product]] = np.argwhere(self._shape.grid == cell)
        within = f", {name_of(self._products[product])}" if self._products[1:] else ""
        return f"used({name_of(self.sources[source])}{within})"

    def conversion(self) -> Conversion:
        shape, program = self._shape, self._shape.program
        names = [name for name, _ in self._qualities.values()]
        aim = (
            goal_line(program, self._term, names)
            if not shape.prices
            else "maximize profit"
            if shape.selling is not None
            else ""
        )
        blocks = [
            "\n".join(quality_lines(names)),
            "\n".join(self._sources()),
            *(self._product(n) for n in range(len(self._products))),
            "\n".join(line for each in shape.others for line in limit_lines(each, program, self._term)),
            aim,
        ]
        pairs = {
            int(cell): (self.sources[s], self._products[p]) for (s, p), cell in np.ndenumerate(shape.grid)
        }
        return Conversion("\n\n".join(filter(None, blocks)), [{pairs[n]: 1.0} for n in sorted(pairs)])

    def _sources(self) -> Iterator[str]:
        shape, header = self._shape, self.table.header_of
        prices = shape.prices or Scores("price", (0.0,) * len(self.sources), None)
        columns = {"price": prices.line, "supply": self._supply} | {
            name_of(n): each.line for n, each in self._qualities.values()
        }
        read = {field: line for field, line in columns.items() if line and header(line)}
        if self.table.names:
            rules = [f"{field} = {header(line)}" for field, line in read.items()]
            has_gaps = any(self._book.value(cell) is None for line in read.values() for cell in line.cells)
            yield self.table.text([*rules, *["empty means 0"] * has_gaps], read.values())
        for n, name in enumerate(self.sources):
            scores = [
                f"{name_of(q)} {number(each.values[n])}"
                for q, each in self._qualities.values()
                if name_of(q) not in read
            ]
            fields = [] if "price" in read else [f"price {number(prices.values[n])}"]
            if n in shape.supplies and "supply" not in read:
                ends = shape.supplies[n]
                is_exact = ends.low == ends.high
                fields.append(
                    f"supply {_range(ends)}..{_range(ends)}"
                    if is_exact
                    else f"supply {_range(ends).removeprefix('..')}"
                )
            fields += ["lot 1"] * (len(self._products) == 1 and int(shape.grid[n, 0]) in shape.program.whole)
            fields += [f"scores {{ {', '.join(scores)} }}"] if scores else []
            if fields:
                yield f"source {name_of(name)} {{ {', '.join(fields)} }}"

    def _product(self, index: int) -> str:
        shape = self._shape
        lines = [f"demand {_range(shape.demands[index])}"] if index in shape.demands else []
        lines += (
            [f"price {number(float(f'{shape.selling[index]:.11g}'))}"] if shape.selling is not None else []
        )
        lines += ["step 1"] if shape.program.whole and self._products[1:] else []
        lines += map(self._limit, shape.limits.get(index, ()))
        return "\n  ".join([f"product {name_of(self._products[index])} {{", *lines]) + "\n}"

    def _limit(self, limit: Limit) -> str:
        if isinstance(limit.subject, Scores):
            name = name_of(self._qualities[limit.subject.line or limit.subject.values][0])
            measure = name if limit.is_average else f"total({name})"
        else:
            measure = f"{'share' if limit.is_average else 'used'}({name_of(self.sources[limit.subject])})"
        return f"limit {measure} {limit.sense} {number(limit.bound)}  # {limit.rule.cell}"
