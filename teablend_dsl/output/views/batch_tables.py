"""One product's recipe and analysis as rows of text, for the terminal and the batch sheet."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, shares
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Ingredient, LimitValue, Plan, Production
from teablend_dsl.results.records import quality_limits

_SIDES = {">=": "min", "<=": "max", "==": "yes"}


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def without_empty(self) -> "TextTable":
        kept = [
            column
            for column in range(len(self.header))
            if column < 2 or any(row[column] not in ("", "-") for row in self.rows)
        ]
        return TextTable(
            [self.header[column] for column in kept], [[row[column] for column in kept] for row in self.rows]
        )


def cell(value: float | None) -> str:
    return figure(value) if value else "-"


def optional(value: float | None, show: Callable[[float], str] = figure) -> str:
    return "" if value is None else show(value)


def shares_of(recipe: Sequence[Ingredient]) -> dict[str, str]:
    texts = shares([part.share for part in recipe]) if recipe else []
    return {part.source: text for part, text in zip(recipe, texts, strict=True)}


def drawn(plant: Plant, batch: Production, part: Ingredient) -> str:
    """A weighed amount shows all its digits."""
    is_weighed = plant.blends[batch.name].step_of(plant.materials[part.source])
    return figure(part.used, 9 if is_weighed else 4)


def recipe_table(plant: Plant, batch: Production) -> TextTable:
    new, old = shares_of(batch.recipe), shares_of(batch.current.recipe if batch.current else ())
    rows = [
        [
            part.source,
            drawn(plant, batch, part),
            new[part.source],
            figure(part.used / batch.batches, 6) if batch.batches else "",
            old.get(part.source, "-"),
        ]
        for part in batch.recipe
    ]
    rows += [[name, "-", "-", "", share] for name, share in old.items() if name not in new]
    return TextTable(
        ["source", words.in_brackets("used", plant.settings.unit), "share", "each batch", "current"], rows
    ).without_empty()


def analysis_table(plant: Plant, batch: Production, limits: Sequence[LimitValue]) -> TextTable:
    """`limits` are those of this batch."""
    rows, ends = [], quality_limits(limits)
    for quality, value in batch.quality.items():
        show, own = (
            partial(words.quality_figure, plant, quality),
            [each for each in limits if each.subject == quality],
        )
        aim = batch.targets.get(quality)
        miss = "" if aim is None or abs(value - aim) <= 1e-9 * abs(aim) else words.signed(value - aim, show)
        low, high = ends.get((batch.name, batch.period, quality), (None, None))
        binds = "/".join(dict.fromkeys(_SIDES[each.sense] for each in own if each.binding))
        chances = [each.probability for each in own if each.probability is not None]
        chance = " / ".join(percent(each) for each in chances)
        rows.append(
            [
                quality,
                show(value),
                optional(aim, show),
                miss,
                optional(low, show),
                optional(high, show),
                binds,
                chance,
            ]
        )
    return TextTable(
        ["quality", "achieved", "target", "miss", "min", "max", "binds", "holds in"], rows
    ).without_empty()


def limits_by_batch(plan: Plan) -> dict[tuple[str | None, str | None], list[LimitValue]]:
    found: dict[tuple[str | None, str | None], list[LimitValue]] = defaultdict(list)
    for each in plan.limits:
        found[each.product, each.period].append(each)
    return found
