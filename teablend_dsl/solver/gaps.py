"""The relative gap between an incumbent and a lower bound."""

import math

# At this gap or less, a solution counts as proved optimal.
DEFAULT_GAP = 1e-6


def gap_between(best: float, bound: float) -> float:
    if not math.isfinite(best - bound):
        return math.inf
    return (best - bound) / max(abs(best), abs(bound)) if best > bound else 0.0
