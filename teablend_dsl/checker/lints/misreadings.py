"""Warnings of statements that are legal, and mean something other than a planner would think."""

import re

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Findings, Origin, Span
from teablend_dsl.diagnostics.phrases import quoted, ticked
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.forms import MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.readings import ColumnReading

_DRY = r"(?:dm|dry[ _]matter|dry[ _]basis|d\.?b\.?|t[sm]|ms)"
_OF_DRY_MATTER = rf"(?i)(?:[%％]|\bk?g|\bof|\bin|\bon)[\s_,(\[]*{_DRY}(?![^\W_])|[(\[]\s*{_DRY}\s*[)\]]"
_DRY_MATTER = rf"(?i)[\s%]*(?:{_DRY}|trockenmasse|trockensubstanz|materia seca|matière sèche)(?![^\W_])"


def warn_of_misreadings(plant: Plant, context: Context) -> None:
    for limit in plant.limits:
        _counts_of_groups(limit, plant, context.findings)
        _limit_on_stored_product(limit, plant, context.findings)
    _dry_matter_headers(plant, context)
    _percent_and_bare(context)


def _percent_and_bare(context: Context) -> None:
    for quality, span in context.in_percent.items():
        if bare := context.above_one.get(quality):
            message = f"`{quality}` is a bare number above 1 here, and a percentage elsewhere"
            hint = "12% is 0.12, and 12 is twelve. Write it one way throughout."
            context.findings.warn(Code.MIXED_PERCENT, bare, message, hint, span)


def _counts_of_groups(limit: Limit, plant: Plant, findings: Findings) -> None:
    terms = limit.numerator.terms
    groups = [str(each.subject) for each in terms if each.kind is MeasureKind.COUNT]
    has_several = any(len(plant.groups.get(name, ())) > 1 for name in groups)
    # A number that lots could not usefully be held to is one of groups.
    most = len(groups) - (limit.sense == "<=")
    if len(groups) == len(terms) > 1 and has_several and max(limit.bound.values) <= most:
        message = f"`count` counts each source of {ticked(groups)} that is used, and not the groups"
        hint = f"To count groups, write `{' + '.join(f'any({quoted(name)})' for name in groups[:3])}`. "
        hint += "To count sources, put them all in one group."
        findings.warn(Code.MISPLACED_MEASURE, limit.span, message, hint)


def _limit_on_stored_product(limit: Limit, plant: Plant, findings: Findings) -> None:
    """Stock meets the limits of the period in which it was made, so it can miss a tighter one later."""
    product = plant.blends.get(limit.averaged or "")
    if not (product and product.storage) or limit.overall:
        return
    forms = [form for form in (limit.numerator, limit.denominator) if form]
    others = [values for form in forms for values in (form.constant, *form.terms.values())]
    confidence = limit.confidence.values if limit.confidence else None
    for period in plant.periods:
        if (before := plant.timeline.parent(period)) is None:
            continue
        rise = limit.bound.values[period] - limit.bound.values[before]
        is_tighter = (rise > 0 and limit.sense != "<=") or (rise < 0 and limit.sense != ">=")
        is_surer = confidence and confidence[period] > confidence[before]
        if is_tighter or is_surer or any(values[period] != values[before] for values in others):
            when = plant.period_name(period)
            message = (
                f"this limit holds for what is made in {when}, and stock of `{product.name}` "
                "that was made earlier may be delivered then outside it"
            )
            hint = (
                "Give the earlier periods the tighter number too, or store the sources instead. "
                "For a tank, give a `mix` the `storage`."
            )
            findings.warn(Code.PERIODS_OF_LIMIT, limit.span, message, hint)
            return


def _dry_matter_headers(plant: Plant, context: Context) -> None:
    tables = [each for each in context.readings if each.kind in ("sources", "scores")]
    if not (basis := _unused_dry_matter(plant, [column for table in tables for column in table.columns])):
        return
    for table in tables:
        plain = {
            each.read_as: each
            for each in table.columns
            if each.read_as in plant.qualities
            and each.read_as not in (*plant.bases, basis)
            and re.search(_OF_DRY_MATTER, each.header)
        }
        if plain:
            name = str(next(iter(plain)))
            unit = f" in {plant.quality_units[name].name}" if name in plant.quality_units else ""
            headers = ticked([each.header for each in plain.values()], most=4)
            message = f"the header says dry matter, and the scores were averaged as weighed: {headers}"
            hint = f"Give each its basis, as in `quality {quoted(name)}{unit} of {quoted(basis)}`."
            span = Span(Origin(table.file, sheet=table.sheet))
            context.findings.warn(Code.UNCLEAR_BASIS, span, message, hint)


def _unused_dry_matter(plant: Plant, columns: list[ColumnReading]) -> str | None:
    """What the model calls its dry matter, if it has that and no formula converts anything by it."""
    dry = [
        each
        for each in columns
        if re.match(_DRY_MATTER, each.header) and not re.search(_OF_DRY_MATTER, each.header.lstrip("% "))
    ]
    names = [name for name in plant.qualities if re.fullmatch(_DRY_MATTER, name)]
    in_formulas = {name for formula in plant.computed.values() for name in formula.qualities}
    in_formulas -= {*plant.bases.values()}
    if (
        not (dry or names)
        or in_formulas & {*names}
        or any(_is_in_a_formula(each, in_formulas) for each in dry)
    ):
        return None
    return [*(str(each.read_as) for each in dry if each.read_as in plant.qualities), *names, "dm"][0]


def _is_in_a_formula(column: ColumnReading, in_formulas: set[str]) -> bool:
    """Whether the dry matter converts something: it is in a yield, a price or another quality."""
    meanings = (column.read_as or "").split(", ")
    return any(each.startswith("part of ") or each in (*in_formulas, "yield") for each in meanings)
