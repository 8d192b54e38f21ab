"""The unit of an expression over qualities and measures. Formulas, limits and objectives all use these rules.

A quality stands for its number in its own unit. Terms that are added or compared are converted to one unit.
A per cent that multiplies a quality is a factor. One that multiplies an amount gives a true amount.
A power of ten that is just the conversion needed, as in `protein * digestibility / 100`, is taken for it.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from teablend_dsl.checker.values.quantities import Quantity, as_factor, is_bare
from teablend_dsl.diagnostics import Code, Findings, Span
from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.plant.units import FRACTION, Dimension, Unit, unit_of_size


class Hold(IntEnum):
    """How firmly an expression keeps its unit. Where two meet, the weaker is converted."""

    TRUE_VALUE = 0  # a fraction, such as `16% * made()`
    UNNAMED = 1  # a ratio or a weighted index, whose unit is not shown
    OWN = 2  # a quality's


class Scale(NamedTuple):
    unit: Unit | None = None
    hold: Hold = Hold.TRUE_VALUE
    amounts: int = 0
    """1 for an amount or money, 0 for an average or a ratio of amounts."""
    qualities: tuple[str, ...] = ()
    """Those whose unit it has, or lacks."""
    owed: float = 1.0
    """What its number must still be multiplied by, to be in `unit`."""
    tens: float = 1.0
    """The product of its factors that are powers of ten."""
    has_factor: bool = False
    is_mixed: bool = False
    """It holds both true values and bare ones, so its number depends on the unit that it is read in."""

    @property
    def size(self) -> float:
        return self.unit.size * self.owed if self.unit else 1.0

    def could_be(self, size: float) -> bool:
        """Whether its number is in a unit of this size, as it stands or as converted by hand."""
        return math.isclose(self.size, size) or math.isclose(self.size / self.tens, size)


def true_value(dimension: Dimension) -> Scale:
    return Scale(unit_of_size(dimension, 1.0))


def of_product(factors: Sequence[tuple[str, Scale | Quantity]]) -> Scale:
    """Each factor comes with its sign, `*` or `/`."""
    numbers = [(sign, as_factor(each)) for sign, each in factors if isinstance(each, Quantity)]
    value = math.prod((max(each.values) or 1.0) ** (1 if sign == "*" else -1) for sign, each in numbers)
    result = Scale()
    for sign, scale in ((sign, each) for sign, each in factors if isinstance(each, Scale)):
        result = _times(result, scale) if sign == "*" else _over(result, scale)
    for sign, number in numbers:
        # In `90% * 17 * made()` the per cent is of the 17.
        if (
            number.dimension
            and not is_bare(number)
            and not (number.percent and value > 1 and len(numbers) > 1)
        ):
            result = _by_true_value(result, sign, true_value(number.dimension))
        else:
            result = _by_bare_number(result, sign, number)
    return result


def _by_true_value(scale: Scale, sign: str, number: Scale) -> Scale:
    is_factor = number.unit == FRACTION and (scale.qualities or sign == "/")
    return scale if is_factor else _times(scale, number) if sign == "*" else _over(scale, number)


def _by_bare_number(scale: Scale, sign: str, number: Quantity) -> Scale:
    way, size = 1 if sign == "*" else -1, abs(number.values[0])
    is_power_of_ten = size > 0 and not number.listed and math.log10(size).is_integer()
    return scale._replace(
        amounts=scale.amounts + way * number.amounts,
        tens=scale.tens * size**way if is_power_of_ten else scale.tens,
        has_factor=True,
    )


def _times(left: Scale, right: Scale) -> Scale:
    # An energy keeps its unit, and so does g/kg against a per cent.
    kept, other = sorted(
        (left, right),
        key=lambda each: (
            each.unit is None,
            bool(each.unit and each.unit.dimension is Dimension.PART),
            -each.hold,
            each.size,
        ),
    )
    return kept._replace(
        hold=max(left.hold, right.hold),
        amounts=left.amounts + right.amounts,
        qualities=kept.qualities or other.qualities,
        owed=kept.owed * other.size,
        tens=left.tens * right.tens,
        has_factor=left.has_factor or right.has_factor,
        is_mixed=left.is_mixed or right.is_mixed,
    )


def _over(above: Scale, below: Scale) -> Scale:
    result = above._replace(
        amounts=above.amounts - below.amounts,
        tens=above.tens / below.tens,
        has_factor=above.has_factor or below.has_factor,
    )
    if above.unit is None or below.unit is None:
        return result._replace(qualities=()) if above.unit is None and below.qualities else result
    if below.unit == FRACTION and below.hold is Hold.TRUE_VALUE:
        return result
    if above.unit.dimension is below.unit.dimension:
        return result._replace(unit=FRACTION, hold=Hold.UNNAMED, qualities=(), owed=above.size / below.size)
    if below.unit.dimension is Dimension.PART:
        return result._replace(owed=above.owed / below.size)
    return result._replace(hold=Hold.UNNAMED)


def _are_alike(one: Scale, other: Scale) -> bool:
    return bool(one.unit and other.unit and one.unit.dimension is other.unit.dimension)


def _lead(scales: Sequence[Scale], wanted: Unit | None) -> Scale:
    """The term whose unit the others take."""
    lead = max(scales, key=lambda each: (each.unit is not None, each.hold))
    if (
        lead.unit
        and lead.hold is Hold.TRUE_VALUE
        and any(not each.unit and each.has_factor for each in scales)
    ):
        is_known = wanted and wanted.dimension is lead.unit.dimension
        return lead._replace(unit=wanted, hold=Hold.OWN) if is_known else lead._replace(is_mixed=True)
    alike = [each for each in scales if _are_alike(each, lead)]
    fitting_all = (each for each in (lead, *alike) if all(other.could_be(each.size) for other in alike))
    return next(fitting_all, lead._replace(owed=1.0))


class Converter:
    """Gives the factors that bring expressions to one unit, and says where that is in doubt."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    def aligned(
        self, scales: Sequence[Scale], span: Span, wanted: Unit | None = None
    ) -> tuple[Scale, list[float]]:
        """For terms that are added or compared. `wanted` is the unit of their bare numbers, if known."""
        lead = _lead(scales, wanted)
        factors = [self._factor(each, lead.size, span) if _are_alike(each, lead) else 1.0 for each in scales]
        self._warn_of_strangers(scales, lead, span)
        tens = {each.tens for each in scales}
        is_as_written = all(math.isclose(each.size, lead.size) for each in scales if each.unit)
        return lead._replace(
            amounts=max(each.amounts for each in scales),
            qualities=tuple(dict.fromkeys(name for each in (lead, *scales) for name in each.qualities)),
            tens=tens.pop() if len(tens) == 1 and is_as_written else 1.0,
            has_factor=any(each.has_factor for each in scales),
            is_mixed=lead.hold is Hold.TRUE_VALUE and any(each.is_mixed for each in (lead, *scales)),
        ), factors

    def settled(self, scale: Scale, span: Span, wanted: Unit | None = None) -> tuple[Scale, float]:
        """In the `wanted` unit, or else in its own with nothing owed."""
        if scale.unit is None or (wanted and wanted.dimension is not scale.unit.dimension):
            return scale._replace(unit=wanted, hold=Hold.OWN) if wanted else scale, 1.0
        may_be_by_hand = scale.tens != 1 and (scale.owed != 1 or scale.unit == FRACTION)
        if (
            may_be_by_hand
            and scale.hold is not Hold.TRUE_VALUE
            and not (wanted and scale.could_be(wanted.size))
        ):
            # As in `100 * protein / dm`, which is in per cent.
            by_hand = unit_of_size(scale.unit.dimension, scale.size / scale.tens)
            scale = scale._replace(unit=by_hand, owed=1.0, tens=1.0, has_factor=False) if by_hand else scale
        unit = wanted or scale.unit
        assert unit
        return scale._replace(unit=unit, owed=1.0), self._factor(scale, unit.size, span)

    def _factor(self, scale: Scale, size: float, span: Span) -> float:
        if scale.could_be(size):
            return 1.0
        factor = float(f"{scale.size / size:.15g}")
        if scale.has_factor and scale.hold is not Hold.TRUE_VALUE:
            what = f"`{scale.qualities[0]}`" if scale.qualities else "this ratio"
            message = f"the units differ here, so {what} was multiplied by {literal(factor)}"
            hint = (
                f"To confirm it, write `* {literal(factor)}` beside it. "
                "If its factor already converts it, write the conversion and the factor apart."
            )
            self._findings.warn(Code.UNITS_DISAGREE, span, message, hint)
        return factor

    def _warn_of_strangers(self, scales: Sequence[Scale], lead: Scale, span: Span) -> None:
        """A term that cannot be converted needs a factor, which shows that the planner has thought of it."""
        if lead.unit is None or lead.hold is not Hold.OWN or not lead.qualities:
            return
        for each in scales:
            is_alike = each.unit.dimension is lead.unit.dimension if each.unit else bool(each.qualities)
            if not (is_alike or each.has_factor or lead.has_factor):
                message = (
                    f"`{lead.qualities[0]}` is in {lead.unit.name}, and is set against "
                    f"{f'a quality in {each.unit.name}' if each.unit else 'a measure with no unit'}, "
                    "each as its own number"
                )
                hint = "Say how they compare with a factor, such as `45% *`. `1 *` keeps them as they are."
                self._findings.warn(Code.UNITS_DISAGREE, span, message, hint)
