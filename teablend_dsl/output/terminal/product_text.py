"""Each product and mix on the terminal."""

from collections.abc import Sequence

from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.output.terminal.layout import ByPeriod, show_rows
from teablend_dsl.output.terminal.screen import Screen
from teablend_dsl.output.views import words
from teablend_dsl.output.views.printed import ANALYSIS
from teablend_dsl.output.views.remarks import against_current
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.tables.blends import BLENDS, QUALITIES, RECIPES, USE_BY_AGE
from teablend_dsl.results.tables.limits import LIMITS
from teablend_dsl.results.tables.table import Column, Row, Table, grouped
from teablend_dsl.results.tables.tanks import TANKS
from teablend_dsl.results.tables.text import column_texts, in_brackets


def limit_columns(name: str) -> list[Column]:
    return LIMITS.pick(f"{name} allowed value binding probability")


def show_blends(screen: Screen, plant: Plant, plan: Plan) -> None:
    shown = (RECIPES, QUALITIES, USE_BY_AGE, LIMITS, TANKS)
    tables = {table: grouped(table.rows(plan), "tank" if table is TANKS else "product") for table in shown}
    sites = {name: index for index, name in enumerate(plant.geography.places)}
    mixes_first = sorted(BLENDS.rows(plan), key=lambda row: (sites.get(row["place"], 0), not row["is_mix"]))
    for key, made in grouped(mixes_first, "product").items():
        if sites and not any(row["amount"] for row in made) and key not in tables[TANKS]:
            continue
        rows = {table: by_product.get(key, []) for table, by_product in tables.items()}
        text = _BlendText(screen, plant, plant.blends[key[0]], rows)
        if plant.settings.periods or rows[TANKS]:
            text.show_by_period(made)
        else:
            text.show(made[0])


class _BlendText:
    def __init__(self, screen: Screen, plant: Plant, blend: Blend, rows: dict[Table, list[Row]]) -> None:
        self._screen, self._plant, self._blend, self._rows = screen, plant, blend, rows
        self._title = f"{'Tank' if blend.tank else 'Mix' if blend.is_mix else 'Make'} {blend.name}"
        # A weighed amount shows all its digits.
        self._recipe = [
            row | {"used": figure(row["used"], 9)} if row["used"] and self._is_weighed(row["source"]) else row
            for row in rows[RECIPES]
        ]

    def _is_weighed(self, source: str) -> bool:
        return (
            self._blend.step_of(self._plant.materials[self._plant.ingredient(self._blend.name, source)])
            is not None
        )

    def show(self, made: Row) -> None:
        screen, settings, count = self._screen, self._plant.settings, made["batches"]
        amount = with_unit(figure(made["amount"]), settings.unit) if made["amount"] else "none"
        batches = f" in {figure(count)} {'batch' if count == 1 else 'batches'}" if count else ""
        portions = f", for {figure(made['portions'])} portions" if made["portions"] else ""
        screen.heading(f"{self._title}: {amount}{batches}{portions}")
        if made["unit_cost"] is not None:
            cost = with_unit(figure(made["unit_cost"]), settings.currency)
            each = (
                f", and {figure(made['cost'] / made['portions'])} for each portion"
                if made["portions"]
                else ""
            )
            screen.line(f"Cost per {settings.unit or 'unit'}: {cost}{each}.", indent=2)
        if self._blend.storage:
            sold = with_unit(figure(made["sold"]), settings.unit)
            screen.line(f"{sold} is sold, and {figure(made['stock'])} stays in stock.", indent=2)
        if self._recipe:
            columns = RECIPES.pick("source used share each_batch part_batch each_portion current")
            show_rows(screen, columns, self._recipe, words.units(self._plant))
        limits = [row for row in self._rows[LIMITS] if not self._is_in_analysis(row)]
        for columns, rows in ((ANALYSIS, self._rows[QUALITIES]), (limit_columns("name"), limits)):
            if rows:
                screen.line()
                show_rows(screen, columns, rows)
        if made["change"] is not None:
            screen.line()
            screen.line(against_current(self._plant, made), indent=2)

    def _is_in_analysis(self, limit: Row) -> bool:
        return limit["subject"] in self._plant.qualities and not limit["label"] and limit["value"] is not None

    def show_by_period(self, made: Sequence[Row]) -> None:
        plant, lines = self._plant, ByPeriod(self._plant)
        names = [
            "amount",
            *(["sold", "stock"] if self._blend.storage else []),
            *(["batches"] if self._blend.batch else []),
            *(["portions"] if self._blend.portions else []),
        ]
        table, rows = (TANKS, self._rows[TANKS]) if self._blend.tank else (BLENDS, made)
        for column in table.pick("carried added drawn stock" if self._blend.tank else " ".join(names)):
            lines.add(column.heading.lower(), column, rows)
        lines.add(in_brackets("unit cost", plant.settings.currency), BLENDS.columns["unit_cost"], made)
        self._add_recipes(lines)
        qualities = grouped(self._rows[QUALITIES], "quality")
        for quality in plant.qualities:
            if rows := qualities.get((quality,), []):
                lines.add(rows[0]["label"], QUALITIES.columns["value"], rows)
                if any(row["target"] is not None for row in rows):
                    lines.add("  target", QUALITIES.columns["target"], rows)
        lines.show(self._screen, in_brackets(self._title, plant.settings.unit), "")
        for row in made:
            if row["change"] is not None:
                self._screen.line(f"{row['period']}: {against_current(plant, row)}", indent=2, hanging=2)

    def _add_recipes(self, lines: ByPeriod) -> None:
        recipe = [row for row in self._recipe if row["used"]]
        by_source, ages = grouped(recipe, "source"), grouped(self._rows[USE_BY_AGE], "material")
        sources = [
            source
            for source in map(self._plant.stated_name, self._blend.ingredients)
            if (source,) in by_source
        ]
        for source in sources:
            lines.add(
                f"{'add' if self._blend.tank else 'use'} {source}",
                RECIPES.columns["used"],
                by_source[source,],
            )
            lines.add_if_any("  part batch", RECIPES.columns["part_batch"], by_source[source,])
            lines.add_if_any("  each portion", RECIPES.columns["each_portion"], by_source[source,])
            for (age,), rows in sorted(grouped(ages.get((source,), ()), "age").items()):
                if age:
                    lines.add(f"  of age {age}", USE_BY_AGE.columns["drawn"], rows)
        shares: dict[str, dict[str, str]] = {source: {} for source in sources}
        for rows in grouped(recipe, "period").values():
            for row, text in zip(rows, column_texts(RECIPES.columns["share"], rows), strict=True):
                shares[row["source"]][row["period"]] = text
        for source, texts in shares.items():
            lines.add_texts(f"share {source}", texts)
