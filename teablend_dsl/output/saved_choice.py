"""A chosen trade-off as lines of a model."""

from teablend_dsl.diagnostics.phrases import figure, printable, quoted
from teablend_dsl.output.views import words
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.tradeoff import Request, TradeOff, loosened
from teablend_dsl.results.plan import Plan

SIGNATURE = "# Saved by teablend explore"


def saved_choice(plant: Plant, request: Request, plan: Plan) -> str:
    values = ", ".join(f"{name} {figure(goal.value, 7)}" for name, goal in plan.objectives.items())
    lines = [f"{SIGNATURE}: {words.settings_text(plan.settings)}.", f"# It gave {values}."]
    lines += ["# Include this file in the model, in place of any `solve` block there.", ""]
    trade_off = request.trade_off
    if request.bounds:
        # A limit moves the payoff table, and with it the balance. So all objectives but one are held.
        bounded = {bound.objective for bound in request.bounds}
        free = next((goal for goal in plant.objectives if goal.name not in bounded), plant.objectives[0])
        for goal in plant.objectives:
            if goal is not free:
                bound = loosened(plan.objectives[goal.name].value, goal.maximize)
                lines.append(f"limit {quoted(goal.name)} {goal.no_worse} {bound}")
        trade_off = TradeOff("weighted", weights=tuple(float(goal is free) for goal in plant.objectives))
    return "".join(printable(line) + "\n" for line in (*lines, f"solve {{ {trade_off} }}"))
