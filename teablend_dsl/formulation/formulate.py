"""From a plant to its compiled model."""

import numpy as np

from teablend_dsl.formulation.compiled import CompiledModel, OpenModel
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.plant.plant import Plant


def formulate(plant: Plant, purpose: Purpose = Purpose.PLAN) -> CompiledModel:
    # An overflow shows as an infinite coefficient, which the builder reports.
    with np.errstate(all="ignore"):
        if plant.futures:
            from teablend_dsl.formulation.futures.whole import CompiledFutures

            return CompiledFutures(plant, purpose)
        model = OpenModel(plant, purpose)
        return model.finished(model.big_ms())
