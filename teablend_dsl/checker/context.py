"""What every part of the checker shares: the findings, the names and the periods."""

from teablend_dsl.checker.continuation import Continuation
from teablend_dsl.checker.names import Names
from teablend_dsl.checker.values.numbers import Numbers
from teablend_dsl.checker.values.quality_units import QualityUnits
from teablend_dsl.checker.values.quantities import Quantity, finite
from teablend_dsl.checker.values.scales import Converter, Scale
from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.diagnostics.phrases import exact, listing, percent, plural
from teablend_dsl.files.shelf import Shelf
from teablend_dsl.plant.blends import Demand
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.readings import TableReading
from teablend_dsl.plant.stated import Range, Series, Stated
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.grid.desk import Desk


class Context:
    def __init__(self, findings: Findings, edit: Edit | None = None, shelf: Shelf | None = None) -> None:
        self.findings, self.edit, self.shelf = findings, edit or Edit(), shelf or Shelf()
        self.desk = Desk()
        self.materials = Names(findings)  # sources, streams, mixes, groups and products
        self.symbols = Names(findings)  # qualities, lets and objectives
        self.processes = Names(findings)
        self.specs = Names(findings)
        self.places = Names(findings)
        self.sites_of: dict[str, list[str]] = {}
        """With places: where each product and mix may be made."""
        self.demands: dict[str, Demand] = {}
        """With places: that of each product at all of them."""
        self.has_scenarios = False
        self.read_once: list[nodes.Name] = []
        """The `let`s that shaped how a table was read, and so cannot differ by scenario."""
        self.measure_lets: dict[str, nodes.Expr] = {}
        self.features: set[str] = set()
        """`change` and `stretch`, if the model has what they measure."""
        self.numbers = Numbers(self.symbols, findings)
        self.quality_units = QualityUnits(self.numbers, findings)
        self.converter = Converter(findings)
        self.objective_scales: dict[str, Scale] = {}
        self.on_blend: dict[str, nodes.Expr] = {}
        """The formula of each quality that is worked out from a blend's averages."""
        self.bases: dict[str, str] = {}
        """For each quality that is `of` another, that other."""
        self.listed_periods: tuple[str, ...] = ()
        """A list has a value for each of these."""
        self.continuation: Continuation | None = None
        self.groups: dict[str, frozenset[str]] = {}
        self.in_percent: dict[str, Span] = {}
        self.above_one: dict[str, Span] = {}
        # Blocks with an error of their own, about which nothing more is worth saying.
        self.invalid: set[str] = set()
        self.blank_cells: dict[tuple[str, str], Span] = {}
        self.portions: dict[str, Series] = {}
        self.ranges: dict[str, Range] = {}
        """For each quality that has one, the scores that are allowed."""
        self.made: list[nodes.Made] = []
        self.scored: set[str] = set()
        self.default_scores: dict[str, Series] = {}
        self.defaulted: set[str] = set()
        self.declarations: list[nodes.Declaration] = []
        """With each table's rows in its place."""
        self.readings: list[TableReading] = []
        self.unreadable: dict[tuple[str, str], nodes.Unreadable] = {}

    @property
    def periods(self) -> tuple[str, ...]:
        """Those that are still to be planned."""
        return self.listed_periods[self.periods_done :]

    @property
    def periods_done(self) -> int:
        return self.continuation.periods_done if self.continuation else 0

    def each_period(self, value: float) -> tuple[float, ...]:
        return (value,) * (len(self.periods) or 1)

    def stated(self, expr: nodes.Expr, quality: str | None = None) -> Stated:
        """A number about a `quality` comes in that quality's unit."""
        if isinstance(expr, nodes.Number) and not (expr.percent or expr.unit):  # as nearly all are
            return Stated(self.each_period(finite(expr.value, expr.span)), expr.span)
        found = self.numbers.evaluate(expr) if quality is None else self.quality_units.evaluate(quality, expr)
        return self.as_stated(found, expr)

    def as_stated(self, found: Quantity, expr: nodes.Expr) -> Stated:
        values, listed, is_percent = found[:3]
        if listed:
            self.check_length(len(values), expr.span)
        values = values[self.periods_done :] if listed else self.each_period(values[0])
        return Stated(values, expr.span, listed, is_percent)

    def check_length(self, length: int, span: Span) -> None:
        if not self.periods:
            hint = "Write one number, or declare them: `model { periods jan, feb }`."
            raise Mistake(
                Code.LIST_LENGTH, span, "a list gives a value per period, and there are no periods", hint
            )
        if length != len(periods := self.listed_periods):
            message = f"this list has {plural(length, 'value')} for {plural(len(periods), 'period')}"
            raise Mistake(Code.LIST_LENGTH, span, message, f"Give one value each for {listing(periods)}.")

    def symbol(self, name: nodes.Name) -> str:
        """As it was declared: a table may spell it otherwise."""
        found = self.symbols.find(name)
        return found[1].text if found else name.text

    def check_range(self, quality: str, score: Stated, whose: str) -> None:
        if allowed := self.ranges.get(quality):
            for low, value, high in zip(allowed.low, score.values, allowed.high, strict=True):
                if not low <= value <= high:
                    shown = percent(value, 10) if score.percent else exact(value)
                    message = f"`{quality}` of {whose} is {shown}, outside its `{allowed.span.text}`"
                    hint = "Check the number, and its decimal mark."
                    raise Mistake(Code.OUT_OF_RANGE, score.span, message, hint, allowed.span)

    def note_spelling(self, quality: str, stated: Stated) -> None:
        if stated.percent:
            self.in_percent.setdefault(quality, stated.span)
        elif quality not in self.above_one and max(stated.values) > 1:
            self.above_one[quality] = stated.span
