"""`Help me choose`: the plans that a page can ask about, and every way that the answers can go."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from teablend_dsl.methods.tastes import every_way
from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan

_MOST_PLANS = 26


def questions(plant: Plant, plans: Sequence[Plan], can_mix: bool) -> dict[str, Any]:
    """Each plan is given by its setting of the slider."""
    values = np.array(
        [[-goal.sign * plan.objectives[goal.name].value for goal in plant.objectives] for plan in plans]
    )
    satisfactions = (values - values.min(axis=0)) / np.where(
        np.ptp(values, axis=0), np.ptp(values, axis=0), 1.0
    )
    satisfactions[:, np.ptp(values, axis=0) == 0] = 1.0
    if can_mix:
        settings = np.linspace(0, 1, _MOST_PLANS).round(3)
        asked = np.column_stack([np.interp(settings, satisfactions[:, 1], satisfactions[:, 0]), settings])
    else:
        settings = np.unique(np.linspace(0, len(plans) - 1, _MOST_PLANS).round().astype(int))
        asked = satisfactions[settings]
    return {"settings": settings.tolist(), "first": every_way(asked)}
