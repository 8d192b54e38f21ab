"""Every score that a target, limit or objective needs must be there.

Any other may be missing or unreadable.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Diagnostic, Span, ceilings, deadline
from teablend_dsl.diagnostics.diagnostic import cells
from teablend_dsl.diagnostics.phrases import figure, listing, plural, quoted, ticked
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import OF_QUALITIES
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.plant import Plant


class _Gap(NamedTuple):
    source: str
    quality: str
    products: list[str]
    span: Span
    needed_at: Span


def check_scores(plant: Plant, context: Context) -> None:
    for (quality, origin), products in _needs(plant).items():
        if quality in context.invalid:
            continue
        for plain in _plain_qualities(quality, plant):
            if plain not in context.scored and plain in context.defaulted and context.readings:
                message = (
                    f"no source has a score for `{plain}`, so all take its default, and this has no effect"
                )
                hint = (
                    f'Say which column holds it, after the table\'s line: `{{ {quoted(plain)} = "HEADER" }}`.'
                )
                context.findings.warn(Code.UNREAD_RULE, next(iter(products.values())), message, hint)
        is_plain = quality not in plant.computed and quality not in plant.blending
        if (
            is_plain
            and not plant.tanks
            and all(
                quality in each.scores or each.kind is MaterialKind.MIX for each in plant.materials.values()
            )
        ):
            continue
        lacking: dict[tuple[str, str], list[str]] = {}
        for name in products:
            for material, way in plant.ways(plant.blends[name]):
                if origin and (len(way) > 1 or material.name not in plant.members(origin)):
                    continue
                missing = [] if material.is_left_out else _missing(quality, material, way[0].name, plant)
                for each in missing:
                    lacking.setdefault((material.name, each), []).append(name)
                if not (missing or is_plain or material.is_left_out or material.name in context.invalid):
                    _check_value(quality, material, way, plant, context)
        for (source, each), names in lacking.items():
            if tank := plant.tanks.get(source):
                message = f"the opening stock of `{source}` has no score for `{each}`"
                hint = f"Add it to the `storage`: `scores {{ {quoted(each)} … }}`."
                context.findings.error(Code.MISSING_SCORE, tank.heel.span, message, hint, products[names[0]])
                continue
            span = context.blank_cells.get((source, each), plant.materials[source].span)
            _report(_Gap(source, each, list(dict.fromkeys(names)), span, products[names[0]]), context)


def _plain_qualities(
    quality: str, plant: Plant, is_stated: Callable[[str], bool] = lambda _: False
) -> list[str]:
    """Those that a quality is computed from in the end, but for any whose score `is_stated`."""
    found, waiting = dict[str, None](), [quality]
    while waiting:
        if (name := waiting.pop()) not in found and not is_stated(name):
            found[name] = None
            waiting += plant.computed[name].qualities[::-1] if name in plant.computed else ()
    return [name for name in found if name not in plant.computed]


def _missing(quality: str, material: Material, product: str, plant: Plant) -> list[str]:
    return _plain_qualities(quality, plant, lambda name: material.score(name, product) is not None)


def _check_value(
    quality: str, material: Material, way: Sequence[Blend], plant: Plant, context: Context
) -> None:
    for period in plant.periods:
        deadline.check()
        oldest = plant.greatest_age(material, period)
        for score in (plant.score(quality, material, way, period, age) or 0.0 for age in range(oldest + 1)):
            if not abs(score) <= ceilings.LARGEST_NUMBER:
                message = (
                    f"the formula of `{quality}` has no result for `{material.name}`, "
                    "as when it divides by zero"
                )
                hint = f"Give `{material.name}` a score of its own for it."
                return context.findings.error(
                    Code.DIVISION_BY_ZERO, material.span, message, hint, plant.computed[quality].span
                )
            allowed = context.ranges.get(quality) if quality in plant.computed else None
            if allowed and not allowed.low[period] <= score <= allowed.high[period]:
                message = f"`{quality}` of `{material.name}` works out at {figure(score)}, outside its range"
                hint = "Check the scores that it is computed from."
                return context.findings.error(Code.OUT_OF_RANGE, material.span, message, hint, allowed.span)
            if quality in plant.blending and score <= 0:
                message = (
                    f"`{quality}` blends by an index, so its scores must be above 0, "
                    f"and that of `{material.name}` is not"
                )
                return context.findings.error(
                    Code.OUT_OF_RANGE, material.span, message, "Check its score, and any ageing."
                )
    return None


def _needs(plant: Plant) -> dict[tuple[str, str | None], dict[str, Span]]:
    """For each quality, and origin of its total: the products that need it, and where that is first said."""
    uses = [
        (measure, target.value.span)
        for name, product in plant.products.items()
        for target in product.targets
        for form in plant.ratio_of(target.quality, name)
        for measure in form.terms
    ]
    needs: dict[tuple[str, str | None], dict[str, Span]] = {}
    for measure, span in (*uses, *((measure, span) for measure, _, _, span in plant.measures_in_use())):
        if measure.kind in OF_QUALITIES:
            for product in plant.covered(measure):
                needs.setdefault((str(measure.subject), measure.origin), {}).setdefault(product.name, span)
    return needs


def _report(gap: _Gap, context: Context) -> None:
    if cell := context.unreadable.get((gap.source, gap.quality)):
        from teablend_dsl.tables.grid.spelling import report

        report(cell, context.findings)
    elif not gap.span.in_table:
        if gap.source not in context.invalid:
            context.findings.add(_of_one(gap))
    elif (gap.source, gap.quality) in context.blank_cells:
        context.findings.gather(("empty scores", gap.span.origin), gap, _of_empty_cells)
    elif gap.quality not in context.scored:
        context.findings.gather("no column", gap, _of_missing_columns)
    else:
        context.findings.gather("no row", gap, _of_missing_rows)


def _of_one(gap: _Gap) -> Diagnostic:
    message = (
        f"source `{gap.source}` has no score for `{gap.quality}`, which {listing(gap.products, most=4)} "
    )
    message += "needs" if len(gap.products) == 1 else "need"
    hint = f"Add the score, or give all sources a default: `quality {quoted(gap.quality)} default 0`."
    return Diagnostic(Code.MISSING_SCORE, message, hint, gap.span, gap.needed_at)


def _in_order(gaps: list[_Gap]) -> tuple[list[_Gap], str]:
    qualities = ticked(dict.fromkeys(gap.quality for gap in gaps), most=6)
    return sorted(gaps, key=lambda gap: (gap.span.line, gap.span.column)), qualities


def _of_empty_cells(gaps: list[_Gap]) -> Diagnostic:
    gaps, qualities = _in_order(gaps)
    message = _of_one(gaps[0]).message
    if len(gaps) > 1:
        message = (
            f"{len(gaps):,} scores of {qualities} are needed, and empty: {cells([gap.span for gap in gaps])}"
        )
    hint = "Type each score. If an empty cell means none, add `{ empty means 0 }` after the table's line."
    return Diagnostic(Code.MISSING_SCORE, message, hint, gaps[0].span)


def _of_missing_columns(gaps: list[_Gap]) -> Diagnostic:
    hint = f'Say which holds it, after the table\'s line: `{{ {quoted(gaps[0].quality)} = "HEADER" }}`.'
    return Diagnostic(
        Code.MISSING_SCORE, f"no column gives scores for {_in_order(gaps)[1]}", hint, gaps[0].needed_at
    )


def _of_missing_rows(gaps: list[_Gap]) -> Diagnostic:
    gaps, qualities = _in_order(gaps)
    sources = list(dict.fromkeys(gap.source for gap in gaps))
    message = f"no table gives {qualities} for {plural(len(sources), 'source')}: {ticked(sources, most=6)}"
    hint = (
        "Add the scores, leave these rows out with `where`, "
        f"or write `quality {quoted(gaps[0].quality)} default 0`."
    )
    return Diagnostic(Code.MISSING_SCORE, message, hint, gaps[0].span)
