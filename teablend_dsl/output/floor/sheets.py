"""What a batch sheet says: what to weigh for a load, and what to expect of it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, listing, percent, shares, with_unit
from teablend_dsl.output.views import printed, words
from teablend_dsl.plant.forms import COUNTS
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import value_of
from teablend_dsl.plant.units import Notation
from teablend_dsl.results.contents import Ingredient
from teablend_dsl.results.mixer_loads import MixerLoad
from teablend_dsl.results.tables.blends import QUALITIES
from teablend_dsl.results.tables.limits import EITHER, LIMITS, RATIOS
from teablend_dsl.results.tables.table import Row
from teablend_dsl.results.tables.text import TextTable, Units, in_brackets, text_table

_LEAST_PACK = 20
_PLURALS = {"batch": "batches", "load": "loads"}


class Weighing(NamedTuple):
    ingredient: str
    note: str
    weight: float
    running_total: float
    share: str
    """Of all that is loaded, as it is weighed: a feeder's setting."""
    is_in_vessel: bool


class BatchSheet(NamedTuple):
    title: str
    summary: str
    caution: str
    weighings: list[Weighing]
    decimals: int
    tables: list[tuple[str, TextTable]]


def header(plant: Plant) -> list[str]:
    weigh, total = (in_brackets(each, plant.settings.unit) for each in ("Weigh", "Running total"))
    return ["Ingredient", "Note", weigh, total, "Share as weighed", "Done"]


def batch_sheet(plant: Plant, load: MixerLoad, others: Sequence[MixerLoad]) -> BatchSheet:
    """`others` are all the loads of its blend and period."""
    title = words.with_period(load.planned.key, load.planned.period)
    weighings = list(_weighings(plant, load))
    return BatchSheet(
        title + (": part batch" if load.kind == "part batch" else ""),
        " ".join([*_amounts(plant, load, others), *_loading(plant, load)]),
        load.problem and f"These weights are not in whole steps: {load.problem}. Ask before you round them.",
        weighings,
        _decimals([each.weight for each in weighings]),
        [(heading, table) for heading, table in _expected(plant, load) if table.rows],
    )


def _amount(plant: Plant, value: float) -> str:
    return with_unit(figure(value, 7), plant.settings.unit)


def _amounts(plant: Plant, load: MixerLoad, others: Sequence[MixerLoad]) -> Iterator[str]:
    def counted(each: MixerLoad) -> str:
        noun = each.kind if each.times == 1 else _PLURALS[each.kind]
        return f"{each.times:,} {noun} of {_amount(plant, each.finished)}"

    total, text = sum(each.times * each.finished for each in others), counted(load)
    if rest := [counted(each) for each in others if each is not load]:
        text += f", {'after' if load.kind == 'part batch' else 'then'} {listing(rest)}"
    yield text + (f", for {_amount(plant, total)} in all." if rest or load.times > 1 else ".")
    if not load.is_as_planned:
        yield f"Scaled from the plan's {_amount(plant, load.planned.amount)}: supplies are not checked."
    if load.planned.portions:
        portions = load.planned.portions * load.finished / load.planned.amount
        yield f"Each is for {figure(portions)} portions."


def _loading(plant: Plant, load: MixerLoad) -> Iterator[str]:
    blend, whole = plant.blends[load.planned.key], sum(load.weights.values())
    there = sum(weight for name, weight in load.weights.items() if name in blend.in_vessel)
    text = f"Load {_amount(plant, whole - there)}" + (f" for each {load.kind}" if load.times > 1 else "")
    for tank in load.outcome.tanks:
        there += tank.carried
    yield text + (f", onto the {_amount(plant, there)} that is in the vessel." if there else ".")
    for tank in (each for each in load.outcome.tanks if each.carried):
        scores = [f"{name} {plant.notation_of(name).text(value)}" for name, value in tank.heel.items()]
        yield (
            f"The heel is at {listing(scores)}, and the analysis below is of both together."
            if scores
            else "That is the heel."
        )
    if not math.isclose(whole, load.finished, rel_tol=1e-7):
        change = abs(whole - load.finished)
        verb = "lost" if whole > load.finished else "gained"
        yield f"{_amount(plant, change)} ({percent(change / whole)}) is {verb} on the way."
    [made] = load.outcome.products
    for basis in dict.fromkeys(plant.bases.values()):
        if basis in made.quality:
            unit = plant.quality_units[basis]
            held = with_unit(figure(load.finished * made.quality[basis] * unit.size), plant.settings.unit)
            yield f"It holds {held} of {basis} ({Notation(unit.name).text(made.quality[basis])})."


def _weighings(plant: Plant, load: MixerLoad) -> Iterator[Weighing]:
    """What is in the vessel, then what `load_order` names, then the heaviest."""
    blend, weights = plant.blends[load.planned.key], load.weights
    places = {name: place for place, name in enumerate(blend.load_order)}
    names = sorted(weights, key=lambda n: (n not in blend.in_vessel, places.get(n, len(places)), -weights[n]))
    parts, whole, total = {part.source: part for part in load.planned.recipe}, sum(weights.values()), 0.0
    for name, share in zip(names, shares([weights[name] / whole for name in names]), strict=True):
        total += weights[name]
        note = "; ".join(filter(None, _notes(plant, load, parts[stated := plant.stated_name(name)])))
        yield Weighing(stated, note, weights[name], total, share, name in blend.in_vessel)


def _notes(plant: Plant, load: MixerLoad, part: Ingredient) -> Iterator[str]:
    made, source = load.planned, plant.ingredient(load.planned.key, part.source)
    material, weight = plant.materials[source], load.weights[source]
    if source in plant.blends[made.key].in_vessel:
        yield "already in the vessel: do not weigh"
    elif not load.problem:
        period = next(each for each in plant.periods if plant.period_name(each) == made.period)
        yield _packs(weight, value_of(material.step, period))
    if material.enters_after and not plant.blends[made.key].recipe:
        yield f"goes in after {plant.stated_name(material.enters_after)}"
    yield material.note or ""
    if any(age != "0" for age in part.ages):
        yield from (f"{figure(weight * drawn / part.used)} of age {age}" for age, drawn in part.ages.items())
    if made.portions:
        yield f"{figure(weight * made.amount / load.finished / made.portions)} for each portion"


def _packs(weight: float, step: float) -> str:
    """A scale's steps are 1, 2 or 5 of something. Any other step, or a large one, is a chest or a bag."""
    is_of_scale = f"{step:e}"[:8] in ("1.000000", "2.000000", "5.000000") and step < _LEAST_PACK
    return "" if is_of_scale or not step else f"{round(weight / step):,} × {figure(step, 9)}"


def _decimals(weights: list[float]) -> int:
    """The fewest that show every weight exactly, or else to four digits."""
    for places in range(9):
        if all(abs(round(each, places) - each) <= 1e-9 * each for each in weights):
            return places
        if places > 2 and min(weights) >= 10 ** (3 - places):
            return places
    return 9


def _expected(plant: Plant, load: MixerLoad) -> Iterator[tuple[str, TextTable]]:
    plan = load.outcome
    columns = QUALITIES.pick("label value target min max chances", value="Expected", min="Min", max="Max")
    analysis = QUALITIES.rows(plan)
    yield "Expected analysis", text_table(columns, analysis, Units()).without_empty()
    shown = {(row["product"], row["period"], row["quality"]) for row in analysis}
    limits = [
        row | {"name": row["name"] + _reach(plant, load, row)}
        for row in LIMITS.rows(plan)
        if row["label"] or (row["product"], row["period"], row["subject"]) not in shown
    ]
    columns = LIMITS.pick("name allowed value probability", value="Expected")
    yield "Other limits", text_table(columns, limits, Units()).without_empty()
    for heading, table in (
        ("Either", printed.either(EITHER.rows(plan))),
        ("Ratios", printed.ratios(RATIOS.rows(plan))),
    ):
        yield heading, table._replace(header=[each.capitalize() for each in table.header])


def _reach(plant: Plant, load: MixerLoad, limit: Row) -> str:
    """A limit on an amount is not about one load."""
    if load.planned.period and not limit["period"]:
        return ", overall"
    stated = next(each for each in plant.all_limits if each.span == limit["span"])
    if stated.denominator or all(each.is_average or each.kind in COUNTS for each in stated.measures()):
        return ""
    is_of_a_portion = load.planned.portions and limit["product"]
    return (
        ", for each portion" if is_of_a_portion else f", in the plan's {_amount(plant, load.planned.amount)}"
    )
