"""What the report's script shows of the plans: its tables and the figures of its charts."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from teablend_dsl.output.html.live import Cell, Figures, Format, LiveTable, RowKey
from teablend_dsl.output.html.network import Network, nodes_of
from teablend_dsl.output.html.tanks import tank_charts
from teablend_dsl.output.views import printed, remarks, words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.blends import BLENDS, CONTRIBUTIONS, QUALITIES, RECIPES
from teablend_dsl.results.tables.explanations import MARGINALS
from teablend_dsl.results.tables.limits import LIMITS
from teablend_dsl.results.tables.materials import MATERIALS, PROCESSES, SOURCES
from teablend_dsl.results.tables.money import MONEY, OBJECTIVES
from teablend_dsl.results.tables.places import DELIVERIES, PLACES, SHIPMENTS, SOURCING
from teablend_dsl.results.tables.table import Table, grouped
from teablend_dsl.results.tables.text import cell_text, in_brackets

# Products times periods times qualities. Beyond it, the page would grow too large to mail.
_MOST_WITH_CONTRIBUTIONS = 1_000
_AMOUNT, _NUMBER, _BAR = Format("amount"), Format("number"), Format("bar")


class Line(NamedTuple):
    """It is shown while the figure `needs` is not 0, and the figure `unless` is."""

    cells: list[Cell]
    needs: int | None = None
    unless: int | None = None


class Panel(NamedTuple):
    header: list[str]
    lines: list[Line]


class Panels:
    def __init__(self, plant: Plant, plans: Sequence[Plan], figures: Figures) -> None:
        self._plant, self._plans, self._units, self._figures = plant, plans, words.units(plant), figures
        self._periods = [plant.period_name(each) for each in plant.periods]
        self._order = {plant.stated_name(name): index for index, name in enumerate(plant.materials)}
        has_room = len(plans[0].products) * len(plant.qualities) <= _MOST_WITH_CONTRIBUTIONS
        self._live: dict[tuple[Table, str | None], LiveTable] = {}
        """By table and period. None stands for all periods."""
        for table in (SOURCES, MATERIALS, PROCESSES, BLENDS, RECIPES, QUALITIES, CONTRIBUTIONS):
            self._add(
                table, [table.rows(plan) if has_room or table is not CONTRIBUTIONS else [] for plan in plans]
            )
        for table in (SOURCING, SHIPMENTS, DELIVERIES, PLACES) if plant.geography.places else ():
            self._add(table, list(map(table.rows, plans)))
        self._networks = [Network(plant, plan) for plan in plans]
        self._limits = [grouped(LIMITS.rows(plan), "product") for plan in plans]
        self._holds = grouped(
            [row for plan in plans if plan.explanation for row in MARGINALS.rows(plan)], "product"
        )

    def _add(self, table: Table, plans: list[list[dict[str, Any]]]) -> None:
        by_period = [grouped(rows, "period") for rows in plans]
        for period in self._periods:
            rows = [each.get((period,), []) for each in by_period]
            self._live[table, period] = LiveTable(table, rows, self._figures)
        if self._plant.settings.periods:
            self._live[table, None] = LiveTable(table, list(map(table.added_up, plans)), self._figures)

    def overall(self) -> dict[str, Any]:
        return {
            "unit": self._units.amount,
            "perUnit": f"{self._units.money} per {self._units.amount or 'unit'}".strip(),
            "periods": self._plant.settings.periods,
            "nodes": nodes_of(self._plant),
            "places": [[each.kind, name] for name, each in self._plant.geography.places.items()],
            "objectives": self._objectives(),
            "traded": len(self._plant.objectives),
            "costs": self._costs(),
        }

    def details(self) -> dict[str, Any]:
        """With scenarios, each has its own."""
        data: dict[str, Any] = {
            "views": [self._view(period) for period in dict.fromkeys([None, *self._periods])]
        }
        data["tanks"] = tank_charts(self._plant, self._plans)
        if self._plant.settings.periods:
            bought, stock = self._series(SOURCES, "bought"), self._series(MATERIALS, "stock")
            data |= {
                "bought": bought,
                "stock": stock,
                "stocks": self._stocks([*stock, *self._series(BLENDS, "stock")]),
            }
        return data

    def _objectives(self) -> list[dict[str, Any]]:
        live, found = LiveTable(OBJECTIVES, list(map(OBJECTIVES.rows, self._plans)), self._figures), []
        for key in live.rows:
            rows = [row for row in live.in_each_plan(key) if row]
            ends, met = next((row for row in rows if row["best"] is not None), rows[0]), None
            if ends["best"] is not None:
                best, worst = ends["best"], ends["worst"]
                is_held = math.isclose(best, worst, rel_tol=1e-6) and all(
                    row["satisfaction"] in (1, None) for row in rows
                )
                # Not cut off at 0 and 1, so that it moves in a straight line.
                met = self._figures.of(
                    1.0 if is_held or best == worst else (worst - row["value"]) / (worst - best)
                    for row in rows
                )
            unit = words.objective_note(self._plant, *key)
            found.append(
                {"name": key[0], "unit": unit, "best": ends["best"], "worst": ends["worst"], "met": met}
            )
        return found

    def _costs(self) -> Panel:
        live, lines = LiveTable(MONEY, list(map(MONEY.rows, self._plans)), self._figures), []
        for key, row in live.rows.items():
            if any(live.values(key, "applies")):
                cost = live.figure(key, "cost")
                part = (
                    self._figures.cell(_BAR, cost, live.figure(("total",), "cost")) if row["is_part"] else ""
                )
                lines.append(Line([row["label"], self._figures.cell(_NUMBER, cost), part]))
        return Panel(
            [
                words.cost_heading(self._plant, "Expected cost" if self._plant.futures else "Cost"),
                self._units.money or "Amount",
                "Part",
            ],
            lines,
        )

    def _view(self, period: str | None) -> dict[str, Any]:
        loads = self._live[PROCESSES, period]
        header = [in_brackets("Process", self._units.amount), *(each.heading for each in printed.LOADS[1:])]
        return {
            "cards": self._cards(period),
            "loads": Panel(
                header, [Line([loads.cell(key, each) for each in printed.LOADS]) for key in loads.rows]
            ),
            "purchases": self._purchases(self._live[SOURCES, period]),
            "flows": self._flows_in(period),
            "bars": [
                {name: row[name] for name in ("process", "capacity", "overtime_capacity")}
                | {name: loads.figure(key, name) for name in ("regular", "overtime")}
                for key, row in loads.rows.items()
            ],
        } | (self._logistics(period) if self._plant.geography.places else {})

    def _logistics(self, period: str | None) -> dict[str, Any]:
        places, sent = (
            {name: n for n, name in enumerate(self._plant.geography.places)},
            self._live[SHIPMENTS, period],
        )
        return {
            "lanes": [[places[key[0]], places[key[1]], sent.figure(key, "amount")] for key in sent.rows],
            "logistics": {
                "sourcing": self._listed(SOURCING, period, "site product place amount", by_site=True),
                "shipments": self._listed(SHIPMENTS, period, "from to name amount loads cost"),
                "deliveries": self._listed(DELIVERIES, period, "product place amount unit_cost revenue"),
                "places": self._listed(PLACES, period, "place kind state amount capacity cost", needs=None),
            },
        }

    def _listed(
        self,
        table: Table,
        period: str | None,
        names: str,
        by_site: bool = False,
        needs: str | None = "amount",
    ) -> Panel:
        live, columns = self._live[table, period], table.pick(names)
        keys = sorted(live.rows, key=lambda key: key[1]) if by_site else live.rows
        lines = [
            Line([live.cell(key, each) for each in columns], live.figure(key, needs) if needs else None)
            for key in keys
        ]
        return Panel(list(map(self._units.heading, columns)), lines)

    def _purchases(self, live: LiveTable) -> Panel:
        columns, lines = SOURCES.pick("source bought supply price spend"), []
        for key, row in live.rows.items():
            if any(live.values(key, "bought")):
                cells, bought = [live.cell(key, each) for each in columns], live.figure(key, "bought")
                cells.insert(
                    3, self._figures.cell(_BAR, bought, live.figure(key, "supply")) if row["supply"] else ""
                )
                lines.append(Line(cells, bought))
        header = list(map(self._units.heading, columns))
        return Panel([*header[:3], "Taken", *header[3:]], lines)

    def _cards(self, period: str | None) -> list[dict[str, Any]]:
        blends = self._live[BLENDS, period]
        keys: dict[tuple[Table, str], list[RowKey]] = {}
        for table in (RECIPES, QUALITIES, CONTRIBUTIONS):
            for key in self._live[table, period].rows:
                keys.setdefault((table, key[0]), []).append(key)
        return [
            {
                "name": name,
                "isOptional": bool(self._plant.geography.places),
                "made": blends.figure((name,), "amount"),
                "unitCost": blends.cell((name,), BLENDS.columns["unit_cost"]),
                "recipe": self._recipe(self._live[RECIPES, period], keys.get((RECIPES, name), [])),
                "analysis": self._analysis(period, keys.get((QUALITIES, name), [])),
                "limits": self._other_limits(name, period),
                "holds": self._what_holds(name, period),
                "gives": self._gives(period, keys.get((CONTRIBUTIONS, name), [])),
            }
            for (name,) in blends.rows
        ]

    def _recipe(self, live: LiveTable, keys: list[RowKey]) -> Panel:
        columns, lines = RECIPES.pick("source used share each_portion current"), []
        # A source of the current recipe that the model no longer has comes last.
        for key in sorted(keys, key=lambda each: self._order.get(each[1], len(self._order))):
            cells = [live.cell(key, each) for each in columns]
            cells.insert(3, self._figures.cell(_BAR, *live.ratio(key, "share")))
            cells[4] = cells[4] if any(live.values(key, "portions")) else ""
            lines.append(
                Line(cells, live.figure(key, "made" if any(live.values(key, "current")) else "used"))
            )
        header = list(map(self._units.heading, columns))
        return Panel([*header[:3], "", *header[3:]], lines)

    def _analysis(self, period: str | None, keys: list[RowKey]) -> Panel:
        """An average is known only if all that is made has a score."""
        live, lines = self._live[QUALITIES, period], []
        for key in sorted(keys, key=lambda each: self._plant.qualities.index(each[1])):
            amounts = zip(
                self._live[BLENDS, period].values(key[:1], "amount"), live.values(key, "scored"), strict=True
            )
            unscored = self._figures.of(float(made - scored > 1e-9 * made) for made, scored in amounts)
            cells = [live.cell(key, each) for each in printed.ANALYSIS]
            lines.append(Line(cells, live.figure(key, "scored"), unscored))
        return Panel([each.heading for each in printed.ANALYSIS], lines)

    def _other_limits(self, product: str, period: str | None) -> Panel:
        """Those that the analysis does not show. Between two plans, only what binds in both does."""
        plans = [
            {(row["span"], row["name"], row["sense"], row["period"]): row for row in each.get((product,), ())}
            for each in self._limits
        ]
        value, lines = LIMITS.columns["value"], []
        for key, row in {key: row for each in plans for key, row in each.items()}.items():
            is_in_analysis = row["subject"] in self._plant.qualities and not row["label"]
            if row["period"] in (period, None) and not is_in_analysis:
                rows = [each.get(key) for each in plans]
                texts = [cell_text(value, each) if each else "" for each in rows]
                slack = self._figures.of(float(not (each and each["binding"])) for each in rows)
                shown = texts[0] if len(set(texts)) == 1 else self._figures.cell(Format("texts"), texts)
                cells = [
                    row["name"],
                    row["allowed"],
                    shown,
                    self._figures.cell(Format("tags"), {"yes": slack}),
                ]
                lines.append(Line(cells, unless=self._figures.of(float(not each) for each in rows)))
        return Panel(["Limit", "Allowed", "In plan", "Binds"], lines)

    def _what_holds(self, product: str, period: str | None) -> list[str]:
        explanation = next((plan.explanation for plan in self._plans if plan.explanation), None)
        rows = [row for row in self._holds.get((product,), ()) if period in (None, row["period"])]
        return remarks.holding(self._plant, explanation.objective, rows) if explanation else []

    def _gives(self, period: str | None, keys: list[RowKey]) -> Panel:
        live, column, lines = self._live[CONTRIBUTIONS, period], CONTRIBUTIONS.columns["gives"], []
        qualities = sorted({quality for _, quality, _ in keys}, key=self._plant.qualities.index)
        for product, source in sorted(
            {(key[0], key[2]) for key in keys}, key=lambda each: self._order[each[1]]
        ):
            wanted = [(product, quality, source) for quality in qualities]
            cells = [live.cell(key, column) if key in live.rows else "-" for key in wanted]
            lines.append(
                Line([source, *cells], self._live[RECIPES, period].figure((product, source), "used"))
            )
        return Panel(["Source", *qualities], lines)

    def _flows_in(self, period: str | None) -> list[list[int]]:
        place = {node: index for index, node in enumerate(nodes_of(self._plant))}
        arcs: dict[tuple[int, int], list[float]] = {}
        for index, network in enumerate(self._networks):
            for (start, end), amount in network.in_period(period).items():
                arcs.setdefault((place[start], place[end]), [0.0] * len(self._networks))[index] += amount
        return [[*arc, self._figures.of(amounts)] for arc, amounts in sorted(arcs.items())]

    def _series(self, table: Table, name: str) -> list[tuple[str, list[int]]]:
        """For each row that has any of this amount: its name, and its figure in each period."""
        periods = [self._live[table, period] for period in self._periods]
        return [
            (key[0], [each.figure(key, name) for each in periods])
            for key in periods[0].rows
            if any(any(each.values(key, name)) for each in periods)
        ]

    def _stocks(self, series: list[tuple[str, list[int]]]) -> Panel:
        lines = [
            Line([name, *(self._figures.cell(_AMOUNT, each) for each in figures)]) for name, figures in series
        ]
        return Panel([in_brackets("Closing stock", self._units.amount), *map(str, self._periods)], lines)
