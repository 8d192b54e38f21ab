"""Looks at some files, and writes the model that their tables suggest."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span
from teablend_dsl.diagnostics.phrases import printable
from teablend_dsl.drafting.ingredients import Ingredients
from teablend_dsl.drafting.regions import Region, region_of
from teablend_dsl.drafting.requirements import PRODUCT, Requirements
from teablend_dsl.drafting.statements import name_of
from teablend_dsl.files.reading import GUESSED, likely_code_page
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import Grid
from teablend_dsl.tables.columns.meanings import means_price
from teablend_dsl.tables.formats.delimited import read_delimited
from teablend_dsl.tables.grid.opening import Opener

_QUALITIES_TO_A_LINE = 6


def draft_model(files: Sequence[Path], folder: Path) -> str:
    """`folder` is where the model will stand."""
    found = [(grid, _relative(file, folder), encoding) for file in files for grid, encoding in _grids(file)]
    regions = [(region, path) for grid, path, _ in found if (region := region_of(grid))]
    priced = [(region, path) for region, path in regions if _has_price(region)]
    if not priced:
        hint = "Head the column of prices `price`, or write the model by hand: `teablend init FILE.tea`."
        raise Mistake(
            Code.TABLE_SHAPE, Span(Origin(str(files[0]))), "no table in these files has a price", hint
        )
    ingredients = Ingredients()
    for region, path in priced:
        ingredients.add_prices(region, path)
    others = [each for each in regions if each not in priced and not ingredients.add_library(*each)]
    requirements = Requirements(ingredients)
    unknown = [each for each in others if not requirements.add(*each)]
    for region, path in priced if not requirements.statements else ():
        requirements.add_foot(region, path)
    statements = [*ingredients.statements, *requirements.statements]
    encodings = {grid.origin: encoding for grid, _, encoding in found if encoding}
    for statement in statements:
        if encoding := encodings.get(statement.region.grid.origin):
            statement.options.insert(0, f'encoding "{encoding}"')
            statement.lines.append(("", "The encoding is a guess. Do the names in the plan look right?"))
    parts = [
        "# A draft. Check each line marked as a guess, and answer the questions.",
        *([f"model {{ unit {ingredients.unit} }}  # a guess, from the price"] if ingredients.unit else []),
        *_qualities(list(ingredients.highest)),
        *(statement.text() for statement in statements),
        *(
            printable(f"# What is {Span(region.grid.origin).place}? It was not read.")
            for region, _ in unknown
        ),
        *_products(requirements, list(ingredients.highest)),
    ]
    return "\n\n".join(parts) + "\n"


def _has_price(region: Region) -> bool:
    return any(means_price(region.text(column)) for column in region.numbers)


def _relative(file: Path, folder: Path) -> str:
    try:
        return os.path.relpath(file, folder)
    except ValueError:  # on another drive
        return str(file.absolute())


def _grids(file: Path) -> Iterator[tuple[Grid, str | None]]:
    """Each with the encoding that its model must name."""
    book = Opener(Findings()).workbook_or_text(nodes.Name(str(file), Span(Origin(str(file)))))
    if not isinstance(book, bytes):
        yield from ((book.sheet(name), None) for name in book.visible)
        return

    def read(encoding: str | None) -> tuple[Grid, str | None]:
        findings = Findings()
        grid = read_delimited(book, str(file), encoding, lambda row: 0, findings)
        return grid, GUESSED if findings.in_order() else encoding

    try:
        yield read(None)
    except Mistake as mistake:
        if mistake.diagnostics[0].code != Code.NOT_TEXT or not (likely := likely_code_page(book)):
            raise
        yield read(likely)


def _qualities(names: list[str]) -> Iterator[str]:
    starts = range(0, len(names), _QUALITIES_TO_A_LINE)
    lines = ["quality " + ", ".join(map(name_of, names[start:][:_QUALITIES_TO_A_LINE])) for start in starts]
    if lines:
        yield "\n".join(["# A guess: each of the other columns of numbers is a quality.", *lines])


def _products(requirements: Requirements, qualities: list[str]) -> Iterator[str]:
    for name in dict.fromkeys(requirements.products or ([] if requirements.has_products else [PRODUCT])):
        lines = ["# The limits are totals, so they decide how much is made."]
        if not requirements.are_totals:
            lines = ["demand 1_000  # How much do you make?"]
        if not requirements.statements:
            example = name_of(qualities[0]) if qualities else "share(SOURCE)"
            lines.append(f"# What must it meet? For example: limit {example} >= 5")
        yield "\n  ".join([f"product {name_of(name)} {{", *lines]) + "\n}"
