"""A plan, or the lack of one, as sheets: which columns of which table each one holds."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.output.views import futures, printed, remarks, words
from teablend_dsl.output.workbook.sheets import Cell, Sheet, cell, sheet
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Contents, identity, standing
from teablend_dsl.results.explanation import Conflict
from teablend_dsl.results.plan import Closest, Plan
from teablend_dsl.results.tables.blends import (
    ALREADY_MADE,
    BLENDS,
    CONTRIBUTIONS,
    QUALITIES,
    RECIPES,
    USE_BY_AGE,
)
from teablend_dsl.results.tables.explanations import (
    ANY_PRICE,
    CONFLICT,
    IDLE_LANES,
    MARGINALS,
    PRICES,
    SPREAD_COSTS,
)
from teablend_dsl.results.tables.futures import (
    COMMITMENTS,
    CONTRACTS,
    SCENARIOS,
    in_each_scenario,
    scenario_table,
)
from teablend_dsl.results.tables.limits import EITHER, LIMITS, MISSES, RATIOS, TOLERANCES
from teablend_dsl.results.tables.materials import (
    MATERIALS,
    PROCESS_FLOWS,
    PROCESSES,
    SOURCES,
    STOCK_BY_AGE,
    STREAMS,
)
from teablend_dsl.results.tables.money import MONEY, OBJECTIVES
from teablend_dsl.results.tables.places import DELIVERIES, PLACES, SHIPMENTS, SOURCING
from teablend_dsl.results.tables.table import Column, Kind, Row
from teablend_dsl.results.tables.tanks import TANK_SCORES, TANKS
from teablend_dsl.results.tables.text import Units, in_brackets

# A sheet's name, its columns and its rows.
_Part = tuple[str, list[Column], list[Row]]


def plan_sheets(plant: Plant, plan: Plan) -> list[Sheet]:
    sheets = [_summary(plant, plan), *_details(plant, plan), *_failure(None, None)]
    return [each._replace(footer=identity(plan)) for each in sheets]


def no_plan_sheets(
    plant: Plant,
    status: str,
    diagnostics: Sequence[Diagnostic],
    conflict: Conflict | None,
    closest: Closest | None = None,
) -> list[Sheet]:
    rows: list[list[Cell]] = [["Model", words.title(plant)], ["Status", f"No plan: {status}"]]
    rows += [[each.severity.capitalize(), f"{each.message}. {each.hint}"] for each in diagnostics]
    if conflict and not conflict.minimal:
        rows.append(["Warning", "The search ran out of time, so the conflict may not be minimal."])
    empty = _details(plant, Plan("feasible", None, {}, {}, {}, 0.0, (), (), (), ()))
    unwanted = (each._replace(wanted=False) for each in empty)
    return [Sheet("Summary", ["Item", "Value"], rows), *_failure(conflict, closest), *unwanted]


def _summary(plant: Plant, plan: Plan) -> Sheet:
    rows: list[list[Cell]] = [["Model", words.title(plant)], ["Status", standing(plan)]]
    rows += [["Plan", plan.run.label]] if plan.run else []
    rows += [["Settings", words.settings_text(plan.settings)]] if plan.settings else []
    rows += [[each.severity.capitalize(), each.message] for each in plan.diagnostics]
    if plan.scenarios:
        rows.append(
            ["Scenario", plan.shown_scenario]
            if plan.shown_scenario
            else ["Note", "These are expected values."]
        )
    rows += [["Note", remark] for remark in (*remarks.alternatives(plant, plan), *futures.worth(plant, plan))]
    for row in OBJECTIVES.rows(plan):
        name, ends = (
            row["objective"],
            (cell(each, row) for each in OBJECTIVES.pick("best worst satisfaction")),
        )
        rows.append([f"Objective: {name}", row["value"], words.objective_unit(plant, name), *ends])
    totals = {"total": words.cost_heading(plant, "Total cost"), "revenue": "Revenue", "profit": "Profit"}
    for row in MONEY.rows(plan):
        if row["applies"] and (
            label := f"Cost: {row['label']}" if row["is_part"] else totals.get(row["part"])
        ):
            rows.append([label, row["cost"], plant.settings.currency])
    if plan.run:
        rows += [["Set", f"{name} = {value}"] for name, value in plan.run.overrides.set.items()]
        rows += [["Without", name] for name in plan.run.overrides.without]
    if plan.explanation:
        goal = words.objective_label(plant, plan.explanation.objective)
        notes = [f"Binding shows the change in {goal} as a number rises, on each side of where it is now."]
        rows += [["Note", note] for note in (*notes, *plan.explanation.notes)]
    header = [
        "Item",
        "Value",
        "Unit",
        *(["Best", "Worst", "Satisfaction"] if len(plan.traded) > 1 else []),
    ]
    padded = [[*row, *[None] * len(header)][: len(header)] for row in rows]
    return Sheet("Summary", header, padded, has_mixed_units=True)


def _details(plant: Plant, plan: Plan) -> Iterator[Sheet]:
    """The main sheets are always there. Any other is left out where it has no rows."""
    main = _in_each_scenario(plan, lambda own: _main(plant, own))
    always = {name for name, _, _ in main} | ({"Binding"} if plan.explanation else set())
    others = [
        *_in_each_scenario(plan, lambda own: (*_places(own), *_asides(own))),
        *_explanation(plan),
        *_in_each_scenario(plan, lambda own: (*_blends(own), *_network(own), *_uncertainty(own))),
    ]
    for name, columns, rows in (*_futures(plant, plan), *main, *others):
        shown = [each for each in columns if plant.settings.periods or each.name != "period"]
        yield sheet(name, shown, rows, words.units(plant), name in always)


def _in_each_scenario(plan: Plan, parts_of: Callable[[Contents], Iterable[_Part]]) -> list[_Part]:
    """With scenarios, each sheet has the rows of all, and a column that tells them apart."""
    found: dict[str, _Part] = {}
    for scenario, own in plan.outcomes:
        for name, columns, rows in parts_of(own):
            lead = SCENARIOS.pick("scenario") if scenario else []
            found.setdefault(name, (name, [*lead, *columns], []))[2].extend(
                row | {"scenario": scenario} for row in rows
            )
    return list(found.values())


def _futures(plant: Plant, plan: Plan) -> Iterator[_Part]:
    yield "Commitments", COMMITMENTS.pick("decision period shown"), COMMITMENTS.rows(plan)
    yield "Scenarios", list((table := scenario_table(plant)).columns.values()), table.rows(plan)
    yield "Contracts", list(CONTRACTS.columns.values()), CONTRACTS.rows(plan)


def _where(rows: list[Row], column: str) -> list[Row]:
    return [row for row in rows if row[column]]


def _stated(rows: list[Row], column: str) -> list[Row]:
    return [row for row in rows if row[column] is not None]


def _main(plant: Plant, plan: Contents) -> Iterator[_Part]:
    sources = SOURCES.rows(plan)
    overall = "supply_overall" if any(source.supply_overall for source in plant.sources.values()) else ""
    overall += " supply_of_all_places" if plant.geography.whole_supplies else ""
    yield (
        "Purchases",
        SOURCES.pick(f"source period bought price spend supply {overall}"),
        _where(sources, "bought"),
    )
    each = "each_portion" if any(product.portions for product in plant.products.values()) else ""
    recipes = RECIPES.pick(f"product period source used share finished {each}", used="Use")
    yield "Recipes", recipes, _where(RECIPES.rows(plan), "used")
    named = [
        row | {"quality": in_brackets(row["label"], row["notation"].unit)} for row in QUALITIES.rows(plan)
    ]
    yield "Quality", QUALITIES.pick("product period quality value target min max"), named
    yield "Process load", list(PROCESSES.columns.values()), PROCESSES.rows(plan)
    stored = [row for row in sources if plant.sources[row["source"]].storage]
    yield "Stock", SOURCES.pick("source period bought used stock", bought="Bought"), stored


def _places(plan: Contents) -> Iterator[_Part]:
    yield "Who makes what", list(SOURCING.columns.values()), SOURCING.rows(plan)
    yield "Shipments", list(SHIPMENTS.columns.values()), SHIPMENTS.rows(plan)
    yield "Deliveries", list(DELIVERIES.columns.values()), DELIVERIES.rows(plan)
    yield "Places", PLACES.pick("place period kind state amount capacity cost"), PLACES.rows(plan)


def _asides(plan: Contents) -> Iterator[_Part]:
    yield "Limits", LIMITS.pick("name product period must_be bound value binding unit"), LIMITS.rows(plan)
    yield "Either and if", EITHER.pick("limit label product period holds"), EITHER.rows(plan)
    yield "Ratios", RATIOS.pick("name product period value unit"), RATIOS.rows(plan)


def _explanation(plan: Plan) -> Iterator[_Part]:
    columns = MARGINALS.pick("subject period value up_or_why up_until down_or_why down_until")
    noted = [row | {"note": _note(row)} for row in MARGINALS.rows(plan)]
    yield "Binding", [*columns, Column("note", "Note", Kind.TEXT)], noted
    yield (
        "Lanes left unused",
        IDLE_LANES.pick("lane name period cost used_or_why only_with"),
        IDLE_LANES.rows(plan),
    )
    yield "Cost of spread", SPREAD_COSTS.pick("source quality cost"), SPREAD_COSTS.rows(plan)
    for row in (prices := PRICES.rows(plan)):
        # As everywhere in the workbook, an empty cell has no limit.
        row |= {end: None for end in ("low_or_why", "high_or_why") if row[end] == ANY_PRICE}
        row["used"] = "yes" if row["used"] else "no"
    names = "source product period price used low_or_why high_or_why entry_or_why only_with"
    yield "Price ranges", PRICES.pick(names), prices


def _note(marginal: Row) -> str:
    flags = {
        "per percentage point": marginal["notation"].percent,
        "one-sided": marginal["one_sided"],
        "within 1%": marginal["curved"],
        f"in {marginal['unit']}": marginal["unit"],
        f"only with {marginal['only_with']}": marginal["only_with"],
        f"if it were {printed.trials(marginal)}": marginal["trials"],
    }
    return ", ".join(text for text, applies in flags.items() if applies)


def _blends(plan: Contents) -> Iterator[_Part]:
    made = BLENDS.rows(plan)
    yield "Products", BLENDS.pick("product period amount sold stock batches cost unit_cost"), made
    columns = CONTRIBUTIONS.pick("product period quality source gives part")
    yield "Contributions", columns, _where(CONTRIBUTIONS.rows(plan), "gives")
    columns = BLENDS.pick("product period current_cost cost saving change broken", cost="New cost")
    yield "Savings", columns, _stated(made, "change")
    columns = RECIPES.pick("product period source current share", share="New")
    yield "Old and new", columns, _stated(RECIPES.rows(plan), "current")
    yield "Already made", list(ALREADY_MADE.columns.values()), ALREADY_MADE.rows(plan)


def _network(plan: Contents) -> Iterator[_Part]:
    yield "Tanks", list(TANKS.columns.values()), TANKS.rows(plan)
    yield "Tank scores", list(TANK_SCORES.columns.values()), TANK_SCORES.rows(plan)
    yield "Streams", STREAMS.pick("stream period given used stock"), STREAMS.rows(plan)
    yield "Surplus", MATERIALS.pick("material period surplus"), _where(MATERIALS.rows(plan), "surplus")
    for name, table in (
        ("Process flows", PROCESS_FLOWS),
        ("Stock by age", STOCK_BY_AGE),
        ("Use by age", USE_BY_AGE),
    ):
        yield name, list(table.columns.values()), table.rows(plan)


def _uncertainty(plan: Contents) -> Iterator[_Part]:
    yield "Tolerances", TOLERANCES.pick("subject period tolerance used part"), TOLERANCES.rows(plan)
    columns = LIMITS.pick("full_name period must_be bound value sd probability confidence", value="Mean")
    yield "Chances", columns, _stated(LIMITS.rows(plan), "probability")


def _failure(conflict: Conflict | None, closest: Closest | None) -> Iterator[Sheet]:
    """The closest plan's sheets have names of their own, so that they cannot pass for a plan."""
    yield sheet(
        "Conflict",
        CONFLICT.pick("message place repair"),
        CONFLICT.rows(conflict) if conflict else [],
        Units(),
    )
    columns = MISSES.pick("full_name period must_be bound value relative", relative="Missed by")
    yield sheet("Misses", columns, MISSES.rows(closest) if closest else [], Units())
    columns = RECIPES.pick("product period source used share", used="Drawn", share="Part")
    columns[:0] = SCENARIOS.pick("scenario") if closest and closest.plan.scenarios else []
    rows = in_each_scenario(closest.plan, RECIPES.rows) if closest else []
    yield sheet("Closest recipes", columns, _where(rows, "used"), Units())
