"""The labels that all writers share."""

from collections.abc import Mapping
from typing import Any

from teablend_dsl.diagnostics.phrases import literal
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.tables.table import Row
from teablend_dsl.results.tables.text import Units, in_brackets


def title(plant: Plant) -> str:
    return plant.settings.title or plant.span.origin.path.replace("\\", "/").rsplit("/", 1)[-1]


def units(plant: Plant) -> Units:
    return Units(plant.settings.unit, plant.settings.currency)


def cost_heading(plant: Plant, heading: str) -> str:
    return f"{heading}, discounted" if plant.settings.discount else heading


def objective_unit(plant: Plant, name: str) -> str:
    is_money = next(
        goal.is_money and not goal.denominator for goal in plant.all_objectives if goal.name == name
    )
    return plant.settings.currency if is_money else ""


def objective_note(plant: Plant, name: str) -> str:
    """Its unit, and whether it is discounted."""
    is_money = next(goal.is_money for goal in plant.all_objectives if goal.name == name)
    return ", ".join(
        filter(
            None, [objective_unit(plant, name), "discounted" if is_money and plant.settings.discount else ""]
        )
    )


def objective_label(plant: Plant, name: str) -> str:
    return in_brackets(name, objective_unit(plant, name))


def with_period(name: str, period: str | None) -> str:
    return f"{name}, {period}" if period else name


def dated(rows: list[Row], column: str) -> list[Row]:
    """For a writer with no column for the period, which then follows the name."""
    return [row | {column: with_period(row[column], row["period"])} for row in rows]


def settings_text(settings: Mapping[str, Any]) -> str:
    """A plan's settings, as `explore` takes them."""
    parts = [f"{settings['objective']} first"] if "objective" in settings else []
    parts += [f"method {settings['method']}"] if "method" in settings else []
    parts += [f"{name} {literal(settings[name])}" for name in ("gamma", "floor") if name in settings]
    if weights := settings.get("weights"):
        parts.append("weights " + " ".join(f"{each:.4g}" for each in weights))
    return ", ".join([*parts, *settings.get("bounds", ())])
