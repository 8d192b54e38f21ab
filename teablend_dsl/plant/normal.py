"""The standard normal distribution, by which scores vary."""

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from statistics import NormalDist


@cache
def normal() -> "NormalDist":
    from statistics import NormalDist  # it is slow to import, and few models need it

    return NormalDist()
