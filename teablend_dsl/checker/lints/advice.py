"""Warnings: what is legal but cannot be what the planner meant. Nothing is solved here."""

from teablend_dsl.checker.context import Context
from teablend_dsl.checker.lints.idle import warn_of_idle_parts
from teablend_dsl.checker.lints.lots import warn_of_lots_sold_again
from teablend_dsl.checker.lints.misreadings import warn_of_misreadings
from teablend_dsl.checker.lints.network import warn_of_free_gains
from teablend_dsl.checker.lints.reach import warn_of_out_of_reach
from teablend_dsl.plant.plant import Plant


def advise(plant: Plant, context: Context) -> None:
    warn_of_idle_parts(plant, context.findings)
    warn_of_free_gains(plant, context.findings)
    warn_of_misreadings(plant, context)
    warn_of_lots_sold_again(plant, context)
    warn_of_out_of_reach(plant, context.findings)
