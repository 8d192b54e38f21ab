"""Every score that a target, limit or objective needs must be there.

Any other may be missing or unreadable.
"""

from typing import NamedTuple

from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code, Diagnostic, Span
from teablend_dsl.diagnostics.diagnostic import cells
from teablend_dsl.diagnostics.phrases import listing, plural, quoted, ticked
from teablend_dsl.plant.plant import Plant


class _Gap(NamedTuple):
    source: str
    quality: str
    products: list[str]
    span: Span
    needed_at: Span


def check_scores(plant: Plant, context: Context) -> None:
    for quality, products in _needs(plant).items():
        if quality in context.invalid:
            continue
        if quality not in context.scored and quality in context.defaulted and context.readings:
            message = (
                f"no source has a score for `{quality}`, so all take its default, and this has no effect"
            )
            hint = (
                f'Say which column holds it, after the table\'s line: `{{ {quoted(quality)} = "HEADER" }}`.'
            )
            context.findings.warn(Code.UNREAD_RULE, next(iter(products.values())), message, hint)
        unscored = {name for name, source in plant.sources.items() if quality not in source.scores}
        lacking: dict[str, list[str]] = {}
        for name in products if unscored else ():
            for source in unscored.intersection(plant.products[name].sources):
                if plant.sources[source].score(quality, name) is None:
                    lacking.setdefault(source, []).append(name)
        for source, names in lacking.items():
            span = context.blank_cells.get((source, quality), plant.sources[source].span)
            _report(_Gap(source, quality, names, span, products[names[0]]), context)


def _needs(plant: Plant) -> dict[str, dict[str, Span]]:
    """For each quality, the products that need it, and where that is first said."""
    needs: dict[str, dict[str, Span]] = {}
    for product in plant.products.values():
        for target in product.targets:
            needs.setdefault(target.quality, {}).setdefault(product.name, target.value.span)
    for measure, _, span in plant.pressures():
        if measure.kind in ("average", "total"):
            for product in plant.covered(measure):
                needs.setdefault(str(measure.subject), {}).setdefault(product.name, span)
    return needs


def _report(gap: _Gap, context: Context) -> None:
    if cell := context.unreadable.get((gap.source, gap.quality)):
        from teablend_dsl.tables.spelling import report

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
