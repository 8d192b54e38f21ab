"""Names for the kinds of array that the numeric layers pass around."""

from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=NDArray[Any])
_Fields = TypeVar("_Fields", bound=tuple[Any, ...])


def sums(index: Ints, values: Floats, length: int) -> Floats:
    """For each index below `length`, the sum of its values."""
    return np.bincount(index, values, minlength=length).astype(np.float64, copy=False)


def extremes(index: Ints, values: Floats, length: int) -> tuple[Floats, Floats]:
    """For each index below `length`, the least and the greatest of its positive values; 1 if it has none."""
    least, most = np.full(length, np.inf), np.zeros(length)
    np.minimum.at(least, index, np.where(values > 0, values, np.inf))
    np.maximum.at(most, index, values)
    return np.where(most > 0, least, 1.0), np.where(most > 0, most, 1.0)


def middle(values: Floats) -> float:
    """The lower median of the magnitudes that are not 0, or 1 if there are none."""
    sizes = np.abs(values[values != 0])
    return float(np.partition(sizes, (len(sizes) - 1) // 2)[(len(sizes) - 1) // 2]) if len(sizes) else 1.0


def distinct(values: Floats) -> list[float]:
    """In the order in which they first come."""
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    return list(dict.fromkeys(values[is_new].tolist()))


class Twins:
    """Keeps one copy of arrays that are equal, as most of those of two scenarios are."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, int], NDArray[Any]] = {}

    def one_of(self, array: _Array) -> _Array:
        known = self._known.setdefault((array.dtype.char, hash(array.tobytes())), array)
        return cast(_Array, known) if np.array_equal(known, array) else array

    def in_all_of(self, fields: _Fields) -> _Fields:
        """For a named tuple."""
        return type(fields)(*(self.one_of(each) if isinstance(each, np.ndarray) else each for each in fields))
