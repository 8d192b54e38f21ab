"""Looks at some files, and gives the model that their tables suggest, with all that it is not sure of."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import Literal

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.drafting.bases import qualities_text
from teablend_dsl.drafting.cues import Cue, cues
from teablend_dsl.drafting.kinds import Kind, Reading, readings_of
from teablend_dsl.drafting.products import PRODUCT, Products, usual_demand
from teablend_dsl.drafting.questions import Interview
from teablend_dsl.drafting.regions import Sheet, regions_of
from teablend_dsl.drafting.roles import Candidate, Table
from teablend_dsl.drafting.sources import Sources
from teablend_dsl.drafting.statements import guess_lines, name_of
from teablend_dsl.frozen import frozen

HEADING = (
    "# A draft. Each `guess` is a warning on every run: check it, mend the model if need be, and delete it."
)


@frozen
class FoundColumn:
    header: str
    samples: tuple[str, ...]
    roles: tuple[Candidate, ...]


@frozen
class FoundTable:
    place: str
    kind: str
    rows: int
    columns: tuple[FoundColumn, ...]


@frozen
class Wishes:
    """What a planner asks of the product, in place of the draft's own first limit."""

    name: str = PRODUCT
    limits: tuple[tuple[str, Literal[">=", "<="], float], ...] = ()


@frozen
class Drafted:
    text: str
    tables: tuple[FoundTable, ...]
    qualities: Mapping[str, tuple[float, float]]
    """The lowest and the highest score of each."""
    products: tuple[str, ...]
    """Those that the model has a block for."""
    limited: tuple[str, ...]
    """The qualities that the tables limit."""
    unit: str


class TableDrafter:
    """The tables are found once. Each set of answers then gives a draft."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        found = [(sheet, *regions_of(sheet)) for sheet in sheets]
        regions = [region for _, regions, _ in found for region in regions]
        if not regions:
            hint = "Give each table a row of headers, a column of names, and numbers beside them."
            where = Span(sheets[0].grid.origin) if sheets else Span(Origin(""))
            raise Mistake(Code.TABLE_SHAPE, where, "no table of numbers was found in these files", hint)
        self._sheets, self._readings = sheets, readings_of(regions)
        self._scraps = [
            f"{sheet.place} ({listing([box.cells for box in boxes], most=4)})" if regions else sheet.place
            for sheet, regions, boxes in found
            if boxes or (not regions and any(map(any, sheet.grid.rows)))
        ]

    def draft(
        self, interview: Interview, first_lines: Sequence[str], wishes: Wishes | None = None
    ) -> Drafted:
        asked = len(interview.questions)
        readings = [_confirmed(each, index == 0, interview) for index, each in enumerate(self._readings)]
        if not any(each.kind is Kind.SOURCES for each in readings):
            readings[0] = readings[0]._replace(kind=Kind.SOURCES)
        self._ask_of_files(interview)
        about_files = interview.questions[asked:]

        def of(kind: Kind) -> list[Table]:
            return [each.table for each in readings if each.kind is kind]

        sources = Sources(interview, of(Kind.SOURCES), of(Kind.SCORES))
        products = Products(interview, sources, wishes.name if wishes else PRODUCT)
        for table in of(Kind.PRODUCTS):
            products.add_orders(table)
        feet = [
            each
            for each in of(Kind.SOURCES) + of(Kind.SCORES)
            if each.region.foot and each.region.bounds_by_row
        ]
        for table in (*of(Kind.LIMITS), *feet):
            if not products.add_limits(table):
                options = {"yes": f"the limits in {table.region.place} match nothing, and are NOT kept"}
                about_files.append(
                    interview.ask(f"{table.region.place}: unmatched", "Some limits match nothing.", options)
                )
        for table in of(Kind.RECIPES):
            products.add_recipes(table)
        for recipe in sources.recipes[: max(1, len([*products.declared, *products.undeclared]))]:
            products.add_recipe(*recipe)
        limited = tuple(sorted(products.limited))
        blocks = list(_blocks(sources, products, interview, wishes))
        parts = [
            HEADING,
            "\n".join([*first_lines, *guess_lines(about_files)]),
            f"model {{ unit {sources.unit} }}" if sources.unit else "",
            qualities_text(sources, products.limited, interview),
            *(each.text() for each in (*sources.statements, *products.statements)),
            *blocks,
        ]
        return Drafted(
            "\n\n".join(filter(None, parts)) + "\n",
            tuple(map(_found, readings)),
            {
                name: (min(each.scores), max(each.scores))
                for name, each in sources.qualities.items()
                if each.scores
            },
            tuple(products.undeclared or ([] if products.declared else [products.name])),
            limited,
            sources.unit,
        )

    def _ask_of_files(self, interview: Interview) -> None:
        if self._scraps:
            options = {
                "yes": f"the plan needs nothing from {listing(self._scraps, 'or')}, where no table was found"
            }
            interview.ask("scraps", "Some cells are in no table.", options)
        for sheet in (each for each in self._sheets if each.encoding):
            odd = [str(cell) for row in sheet.grid.rows[:200] for cell in row if not str(cell).isascii()]
            options = {
                "yes": f"{sheet.path} is in the code page {sheet.encoding}, so it has {listing(odd[:3])[:80]}"
            }
            interview.ask(f"{sheet.path}: encoding", "Do these words look right?", options)


def _confirmed(reading: Reading, is_main: bool, interview: Interview) -> Reading:
    region = reading.table.region
    if reading.is_sure:
        return reading
    way = (
        ", read with its names across the top,"
        if region.grid.transposed and reading.kind is not Kind.NOTHING
        else ""
    )
    kinds = dict.fromkeys([reading.kind, *Kind])
    options = {each.name.lower(): f"{region.place}{way} holds {each}" for each in kinds}
    samples = [f"{each.label}: {', '.join(each.samples)}" for each in reading.table.columns[:6]]
    answer = interview.ask(
        f"{region.place}: kind", f"What does {region.place} hold?", options, samples
    ).answer
    return reading._replace(kind=Kind[answer.upper()])


def _found(reading: Reading) -> FoundTable:
    region = reading.table.region
    columns = (
        FoundColumn(each.label, tuple(each.samples), tuple(each.candidates)) for each in reading.table.columns
    )
    return FoundTable(region.place, reading.kind.name.lower(), len(region.rows), tuple(columns))


def _blocks(
    sources: Sources, products: Products, interview: Interview, wishes: Wishes | None
) -> Iterator[str]:
    """The products that no table declares."""
    names, asked = (
        list(products.undeclared or ([] if products.declared else [products.name])),
        len(interview.questions),
    )
    makes_most = not sources.has_price and math.isfinite(sources.supply) and not products.declared
    fields = []
    if names and not (products.are_totals or makes_most):
        amount = usual_demand(sources, len(names))
        options = {
            amount: f"{amount} {sources.unit or 'units'} of {'each product' if names[1:] else 'it'} are made"
        }
        fields.append(
            f"demand {interview.ask('demand', 'How much is made?', options, takes_number=True).answer}"
        )
    if wishes:
        limits = [each for each in wishes.limits if each[0] in sources.qualities]
        products.limited.update(name for name, _, _ in limits)
        fields += [f"limit {name_of(name)} {sign} {number:.12g}" for name, sign, number in limits]
    elif not products.limited and names:
        fields += _first_limit(sources, products, interview)
    blocks = [f"product {name_of(name)} {{ {', '.join(fields)} }}".replace("{  }", "{ }") for name in names]
    if makes_most:
        interview.ask(
            "aim",
            "What is the aim?",
            {"yes": "with no prices, the aim is to make the most that meets the limits"},
        )
        blocks.append("maximize made()")
    yield "\n".join([*guess_lines(interview.questions[asked:]), *blocks])


def _first_limit(sources: Sources, products: Products, interview: Interview) -> list[str]:
    """With prices, the default is no limit. With none, it is a grade that half of the sources reach."""
    scored = {name: each.scores for name, each in sources.qualities.items() if len(set(each.scores)) > 1}
    names = sorted(
        scored, key=lambda name: (len(scored[name]) < len(sources.names), Cue.QUALITY not in cues(name))
    )
    limits = {f"{name} {sign}": (name, sign) for name in names[:6] for sign in (">=", "<=")}
    options = {
        key: f"the product is held to a {'least' if sign == '>=' else 'most'} `{name}`"
        for key, (name, sign) in limits.items()
    }
    example = f", such as `limit {name_of(names[0])} >= {median(scored[names[0]]):.4g}`" if names else ""
    none = {"none": f"the product has no limit to meet{example}"}
    options = options | none if not sources.has_price else none | options
    if (answer := interview.ask("limit", "What must the product meet?", options).answer) == "none":
        return []
    name, sign = limits[answer]
    usual = f"{median(scored[name]):.6f}".rstrip("0").rstrip(".")
    options = {usual: f"its `{name}` is {'at least' if sign == '>=' else 'at most'} {usual}"}
    products.limited.add(name)
    number = interview.ask(
        f"limit: {answer}", f"What is the limit on `{name}`?", options, takes_number=True
    ).answer
    return [f"limit {name_of(name)} {sign} {number}"]
