"""What each column could be, with the evidence from its header and from its values."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from statistics import median

from teablend_dsl.drafting.cues import Cue, bound_in, cues, without_bound, words_of
from teablend_dsl.drafting.regions import Region, has_unit
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.units import PERCENT, unit_named
from teablend_dsl.tables.columns.meanings import Meanings, Vocabulary
from teablend_dsl.tables.grid.headings import amount_in, heading

YES, NO = (
    ("yes", "y", "true", "x", "si", "sim", "ja", "oui", "是"),
    ("no", "n", "false", "nao", "nein", "non", "否"),
)
OTHER_UNITS = {"dt": 100.0, "quintal": 100.0, "qtl": 100.0, "cwt": 45.359237, "bu": 0.0}  # in kg, if known
_OF_RECIPES = ("amount", "quantit", "qty", "cantidad", "menge")
_FIELDS = Meanings("source", Vocabulary((), (), ""))


class Role(StrEnum):
    NAME = "name"
    CODE = "code"
    TEXT = "text"
    UNIT = "unit"
    SWITCH = "yes or no"
    PRICE = "price"
    FREIGHT = "freight"
    SUPPLY = "supply"
    COUNT = "count of packs"
    WEIGHT = "weight"
    LEAST = "least"
    MOST = "most"
    RECIPE = "recipe"
    YIELD = "yield"
    FIELD = "field"
    SCORE = "score"


@frozen
class Candidate:
    role: Role
    weight: float
    evidence: tuple[str, ...]


Evidence = tuple[Role, float, str]


class Column:
    def __init__(self, region: Region, index: int) -> None:
        self.region, self.index, self.text = region, index, region.text(index)
        self.cells, self.is_numeric = region.cells(index), index in region.numbers
        self.label = self.text or f"column {region.header.label(index)}"
        self.cues, self.heading = cues(self.text), heading(self.text)

    @cached_property
    def values(self) -> list[float | None]:
        return self.region.values(self.index)

    @cached_property
    def numbers(self) -> list[float]:
        return [each for each in self.values if each is not None]

    @cached_property
    def distinct(self) -> int:
        return len({cell.casefold() for cell in self.cells if cell})

    @property
    def samples(self) -> list[str]:
        return [cell[:30] for cell in dict.fromkeys(self.cells[:200]) if cell][:4]

    @property
    def is_percent(self) -> bool:
        shown = (
            getattr(self.region.grid.at(row, self.index), "percent", False) for row in self.region.rows[:50]
        )
        return (
            self.heading.unit == PERCENT
            or any(shown)
            or any("%" in each for each in (self.text, *self.cells[:50]))
        )

    @property
    def holds_figures(self) -> bool:
        return self.is_numeric or 2 * sum(map(has_unit, self.cells[:50])) > len(self.cells[:50])

    @cached_property
    def field(self) -> str | None:
        """What a model reads it as, by its header alone."""
        return next(map(str, _FIELDS.of(self.text)[0]), None)

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The likeliest first."""
        found: dict[Role, list[tuple[float, str]]] = defaultdict(list)
        for role, weight, why in (
            [*_by_header(self), *_by_values(self)] if self.is_numeric else _of_words(self)
        ):
            found[role].append((weight, why))
        summed = (
            Candidate(role, sum(w for w, _ in each), tuple(t for _, t in each))
            for role, each in found.items()
        )
        return sorted((each for each in summed if each.weight > 0), key=lambda each: -each.weight)

    @property
    def role(self) -> Role:
        return self.candidates[0].role

    def weight(self, role: Role) -> float:
        return next((each.weight for each in self.candidates if each.role is role), 0.0)


def _says(column: Column, cue: Cue) -> str:
    return f"its header has `{column.cues[cue]}`"


def _of_words(column: Column) -> Iterator[Evidence]:
    cells = [cell.casefold() for cell in column.cells if cell]
    yield Role.TEXT, 1, "it holds words"
    yield Role.NAME, 2.5 * column.distinct / len(column.cells), f"it has {column.distinct} different entries"
    if Cue.NAME in column.cues:
        is_plain = column.cues[Cue.NAME].startswith(("nam", "nom", "名"))
        yield Role.NAME, 1 + is_plain, _says(column, Cue.NAME)
    if column.holds_figures:
        yield Role.NAME, -3, "its entries are numbers with units"
    if Cue.CODE in column.cues:
        yield Role.NAME, -1.2, _says(column, Cue.CODE)
        yield Role.CODE, 2, _says(column, Cue.CODE)
    if median(map(len, cells)) > 70 or cells[0].startswith("http"):
        yield Role.NAME, -3, "its entries are long"
    if all(cell in (*YES, *NO) for cell in cells):
        yield Role.SWITCH, 5, "it holds only yes and no"
    if all((unit_named(cell) or cell in OTHER_UNITS) for cell in cells) or Cue.UNIT in column.cues:
        yield Role.UNIT, 5 if column.distinct < 12 and Cue.NAME not in column.cues else 0.5, "it holds units"
    if column.field in ("group", "only", "note", "enters"):
        yield Role.FIELD, 3, f"its header is the field `{column.field}`"


_BY_CUE = {
    Cue.PRICE: (Role.PRICE, 4),
    Cue.RATE: (Role.PRICE, 1.5),
    Cue.FREIGHT: (Role.FREIGHT, 7),
    Cue.SUPPLY: (Role.SUPPLY, 2.5),
    Cue.COUNT: (Role.COUNT, 4),
    Cue.WEIGHT: (Role.WEIGHT, 1.5),
    Cue.CODE: (Role.CODE, 2),
    Cue.SHARE: (Role.RECIPE, 0.5),
    Cue.YIELD: (Role.YIELD, 1),
    Cue.QUALITY: (Role.SCORE, 2),
}


def _by_header(column: Column) -> Iterator[Evidence]:
    yield Role.SCORE, 1.1, "it holds numbers"
    for cue in column.cues.keys() & _BY_CUE.keys():
        yield *_BY_CUE[cue], _says(column, cue)
    unit, above = column.heading.unit, column.region.above(column.index)
    if Cue.PRICE in cues(above) and Cue.QUALITY not in column.cues:
        yield Role.PRICE, 3, f"it stands under `{above}`"
    if unit and not unit.is_amount:
        yield Role.SCORE, 1.5, f"its unit is {unit.name}"
    elif (amount := amount_in(column.text, after_per=False)) and amount.size >= 0.4 and column.text[1:]:
        for role in (Role.SUPPLY, Role.WEIGHT):
            yield role, 1.2, f"its unit is {amount.name}"
    if amount_in(column.text, after_per=True) and Cue.PRICE in column.cues:
        yield Role.PRICE, 1, "it is for each unit of amount"
    if {"selling", "sales", "venta", "venda"} & {*words_of(column.text)}:
        yield Role.PRICE, -2.5, "it is about selling"
    if Cue.RATE in column.cues and Cue.PRICE not in column.cues and len(words_of(column.heading.bare)) > 2:
        yield Role.PRICE, -1, "it may be the rate of anything"
    if Cue.TOTAL in column.cues:
        yield Role.PRICE, -2, "it is a total"
    if (end := bound_in(column.text)) in ("min", "max") and Cue.QUALITY not in cues(
        without_bound(column.text)
    ):
        # `Max. fluidity` is a score.
        rest = set(words_of(without_bound(column.text))) - {"use", "uso", "limit", "allowed", "bound", "dm"}
        is_of_use = not rest or column.is_percent or column.cues.keys() & {Cue.SHARE, Cue.SUPPLY, Cue.PACK}
        weight = 0 if Cue.PRICE in column.cues else 4.5 if is_of_use else 1
        yield Role.LEAST if end == "min" else Role.MOST, weight, f"its header says {end}"
    if column.field in ("price", "supply", "yield"):
        yield Role(column.field), 3, f"its header is the field `{column.field}`"
    elif column.field and not column.field.endswith((" min", " max")):
        yield Role.FIELD, 6, f"its header is the field `{column.field}`"
    elif set(words_of(column.heading.bare)) in ({"scale"}, {"step"}) and unit and unit.is_amount:
        yield Role.FIELD, 6, "it is a step in a unit of amount"


def _by_values(column: Column) -> Iterator[Evidence]:
    numbers = column.numbers
    is_whole, top = all(each % 1 == 0 for each in numbers), max(numbers)
    if any(sign in cell for cell in column.cells[:50] for sign in "$€£¥฿₹"):
        yield Role.PRICE, 4, "its cells have a currency sign"
    if len(numbers) > 2 and numbers == [numbers[0] + n for n in range(len(numbers))] and is_whole:
        yield Role.CODE, 3 if len(numbers) > 4 or numbers[0] <= 1 else 0.5, "it counts the rows"
    if not is_whole:
        yield Role.CODE, -2, "it has decimals"
        yield Role.COUNT, -3, "it has decimals"
    if column.is_percent:
        for role in (Role.PRICE, Role.SUPPLY, Role.WEIGHT, Role.FREIGHT):
            yield role, -4, "it is in per cent"
    elif top > 100 and min(numbers) >= 0:
        yield Role.SUPPLY, 0.5, "its numbers are large"
    if min(numbers) > 0 and not column.is_percent:
        yield Role.PRICE, 0.3, "every number is above 0"
    if len(numbers) > 1 and any(abs(sum(numbers) / whole - 1) < 0.006 for whole in (1, 100, 1_000)):
        has_word = Cue.SHARE in column.cues or column.cues.get(Cue.SUPPLY, "").startswith(_OF_RECIPES)
        yield (
            Role.RECIPE,
            4.5 if has_word and column.field is None else 1.05,
            f"it adds up to {sum(numbers):.4g}",
        )
    if Cue.YIELD in column.cues:
        is_part = (median(numbers) > 0.2 and top <= 1.2) or (
            column.is_percent and median(numbers) > 20 and top <= 120
        )
        yield (
            Role.YIELD,
            3 if is_part else -4,
            "its numbers are parts of a whole" if is_part else "it is no part",
        )


class Table:
    """A region, with its columns weighed."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.columns = [Column(region, each) for each in region.columns]

    def having(self, *roles: Role) -> list[Column]:
        """Those whose likeliest role is one of these, the likeliest first."""
        found = [each for each in self.columns if each.role in roles]
        return sorted(found, key=lambda each: -each.candidates[0].weight)

    @cached_property
    def words(self) -> list[Column]:
        """The likeliest names first. Of two that are nearly as likely, the one on the left."""
        found = [
            each for each in self.columns if not each.is_numeric and each.role not in (Role.UNIT, Role.SWITCH)
        ]
        return sorted(found, key=lambda each: 0.15 * found.index(each) - each.weight(Role.NAME))

    @cached_property
    def numeric(self) -> list[Column]:
        return [each for each in self.columns if each.is_numeric]

    @property
    def labels(self) -> list[str]:
        return (self.words or self.columns)[0].cells
