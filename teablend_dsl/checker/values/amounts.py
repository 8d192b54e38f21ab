"""Converts amounts to the model's `unit`, and refuses what cannot be converted."""

from teablend_dsl.diagnostics import Code, Findings, Mistake, Span
from teablend_dsl.diagnostics.span import column_letters
from teablend_dsl.plant.units import TON, UNITS, Unit, could_be_same_currency, unit_named


class Amounts:
    def __init__(self, findings: Findings, unit: str = "", currency: str = "") -> None:
        self._findings, self.label = findings, unit
        self.own = known if (known := unit_named(unit)) and known.is_amount else None
        self._first: tuple[Unit, Span] | None = None
        self._currency: tuple[str, Span | None] | None = (currency, None) if currency else None
        self._refused: set[str] = set()
        self.conversions: dict[tuple[str, str | None, str], tuple[str, str]] = {}
        """By file, sheet, and a column's letter or a row's number: from which unit, and to which."""

    def size_of(self, unit: Unit, span: Span) -> float:
        """How many of the model's units make one of this."""
        own = self.own
        if own is None:
            self._first = own, first = self._first or (unit, span)
            if own != unit:
                message = (
                    f"this is in {unit.name}, another number is in {own.name}, and the model has no unit"
                )
                hint = f"Say which to count in: `model {{ unit {own.name} }}`."
                raise self._refusal(unit, Mistake(Code.UNITS_DISAGREE, span, message, hint, first))
            if self.label and first is span:
                message = f"{unit.name} cannot be converted to `{self.label}`, so they were taken as the same"
                self._findings.warn(
                    Code.UNITS_DISAGREE, span, message, "Give the model a unit such as kg or t."
                )
        elif unit.dimension != own.dimension:
            message = f"{unit.name} is {unit.dimension.value}, and the model's unit, {own.name}, is not"
            hint = "Convert it with its density. In a table's block, a formula with a factor has no unit."
            raise self._refusal(unit, Mistake(Code.UNITS_DISAGREE, span, message, hint))
        elif TON in (unit, own) and unit != own:
            self._ask_about_ton(unit, own, span)
        if unit.size != own.size:
            self.note_conversion(span, unit, own)
        return unit.size / own.size

    def check_is_known(self, span: Span) -> None:
        """For the true amount of a quality, whose unit need not be that of the blend."""
        if not self.own and self._first and self._first[1][1:3] == span[1:3] and not self.label:
            message = (
                f"the model has no unit, so all its amounts were taken to be in {self._first[0].name} too"
            )
            self._findings.warn(
                Code.UNITS_DISAGREE, span, message, "Say which they are in: `model { unit kg }`."
            )

    def _ask_about_ton(self, unit: Unit, own: Unit, span: Span) -> None:
        message = "a `ton` may be 1,000 kg, 2,000 lb or 2,240 lb"
        hint = (
            'Write `t` for 1,000 kg. In a table\'s block, give a factor: `supply = "Supply (tons)" * 0.907`.'
        )
        if UNITS["t"] not in (unit, own):
            raise self._refusal(unit, Mistake(Code.UNITS_DISAGREE, span, message, hint))
        if "ton" not in self._refused:
            self._refused.add("ton")
            self._findings.warn(Code.UNITS_DISAGREE, span, f"{message}, and was taken as 1,000 kg", hint)

    def _refusal(self, unit: Unit, mistake: Mistake) -> Mistake:
        """Each unit is refused once."""
        is_repeat = unit.name in self._refused
        self._refused.add(unit.name)
        return Mistake() if is_repeat else mistake

    def note_conversion(self, span: Span, old: Unit, new: Unit) -> None:
        if span.in_table:
            for label in (column_letters(span.column), str(span.line)):
                self.conversions[span.origin.path, span.origin.sheet, label] = old.name, new.name

    def check_formula(self, name: str, span: Span) -> None:
        """`name` is the unit of the formula's columns."""
        if self.own and UNITS[name].size != self.own.size:
            message = (
                f"this formula's columns are in {name}, and it was read as they stand, as {self.own.name}"
            )
            hint = "A formula has no unit. Convert it with a factor; `* 1` says that none is needed."
            self._findings.warn(Code.UNITS_DISAGREE, span, message, hint)

    def check_currency(self, currency: str, span: Span) -> None:
        self._currency = known, first = self._currency or (currency, span)
        if not could_be_same_currency(known, currency):
            message = f"this is in {currency}, and {'another price' if first else 'the model'} is in {known}"
            hint = (
                "No currency is converted unasked. In a table's block, give the rate: "
                '`price = "Price" * 0.92`.'
            )
            self._findings.error(Code.UNITS_DISAGREE, span, message, hint, first)
