"""The units that teablend converts. Any other is a label, and scales nothing."""

import math
import re
from enum import Enum
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, with_unit


class Dimension(Enum):
    MASS = "a mass"
    VOLUME = "a volume"
    PART = "a part of the whole"
    ENERGY = "an energy for each kg"
    CONCENTRATION = "a mass for each litre"


class Unit(NamedTuple):
    name: str
    dimension: Dimension
    size: float
    """In kg, in litres, as a fraction, in MJ/kg, or in kg/l."""

    def after(self, number: str) -> str:
        return f"{number}%" if self.name == "%" else f"{number} {self.name}"

    @property
    def is_amount(self) -> bool:
        return self.dimension in (Dimension.MASS, Dimension.VOLUME)


_SIZES = {
    Dimension.MASS: {
        "mg": 1e-6,
        "g": 1e-3,
        "kg": 1,
        "t": 1e3,
        "ton": 1e3,
        "lb": 0.45359237,
        "oz": 0.028349523125,
    },
    Dimension.VOLUME: {"ml": 1e-3, "l": 1, "hl": 100, "m3": 1e3, "gal": 3.785411784, "bbl": 158.987294928},
    Dimension.PART: {"%": 1e-2, "g/100g": 1e-2, "g/kg": 1e-3, "mg/kg": 1e-6, "ppm": 1e-6},
    Dimension.ENERGY: {"kcal/kg": 4.184e-3, "Mcal/kg": 4.184, "kJ/kg": 1e-3, "MJ/kg": 1},
    Dimension.CONCENTRATION: {"mg/l": 1e-6, "g/hl": 1e-5, "g/l": 1e-3, "kg/l": 1},
}
UNITS = {name: Unit(name, kind, size) for kind, sizes in _SIZES.items() for name, size in sizes.items()}
PERCENT = UNITS["%"]
FRACTION = Unit("", Dimension.PART, 1.0)
# It may be 1,000 kg, 2,000 lb or 2,240 lb, so it is never converted without a word.
TON = UNITS["ton"]
_SPELLINGS = {
    "kg": "kgs kilo kilos kilogram kilograms 公斤 千克",
    "g": "gram grams 克",
    "t": "tonne tonnes mt tonelada toneladas 吨",
    "ton": "tons",
    "lb": "lbs pound pounds",
    "oz": "ounce ounces",
    "l": "litre litres liter liters",
    "m3": "m³",
    "gal": "gallon gallons",
    "bbl": "barrel barrels",
    "%": "pct percent ％",
}
_KNOWN = {name.casefold(): unit for name, unit in UNITS.items()}
_KNOWN |= {word: UNITS[name] for name, words in _SPELLINGS.items() for word in words.split()}
_CODES = "EUR USD GBP CHF JPY CNY INR THB BRL AUD CAD NZD MXN ZAR KES IDR VND SEK NOK DKK PLN CZK RUB KRW"
_SIGNS = {
    "€": "EUR",
    "£": "GBP",
    "฿": "THB",
    "₹": "INR",
    "baht": "THB",
    "euro": "EUR",
    "us$": "USD",
    "r$": "BRL",
    "$": "USD AUD CAD NZD MXN BRL",
    "¥": "JPY CNY",
    "元": "CNY",
    "rmb": "CNY",
}
_CURRENCIES = {code.casefold(): code for code in _CODES.split()} | _SIGNS


def unit_named(text: str) -> Unit | None:
    """Also takes a multiple, such as `100g`."""
    text = text.casefold().replace(" ", "")
    if (multiple := re.fullmatch(r"([1-9]\d{0,5})(\D+)", text)) and (unit := _KNOWN.get(multiple[2])):
        return unit._replace(name=text, size=unit.size * int(multiple[1])) if unit.is_amount else None
    return _KNOWN.get(text)


def is_currency(text: str) -> bool:
    return text.casefold() in _CURRENCIES


def could_be_same_currency(one: str, other: str) -> bool:
    """A label that is not known could be any currency."""
    ones, others = (_CURRENCIES.get(text.casefold(), "").split() for text in (one, other))
    return not (ones and others) or not set(ones).isdisjoint(others)


def rescaled(value: float, factor: float) -> float:
    """The same float that the product's decimal spelling gives."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def unit_of_size(dimension: Dimension, size: float) -> Unit | None:
    alike = (each for each in (*UNITS.values(), FRACTION) if each.dimension is dimension)
    return next((each for each in alike if math.isclose(each.size, size)), None)


class Notation(NamedTuple):
    """How the planner writes one kind of number, which is how every output shows it."""

    unit: str | None = None
    percent: bool = False
    """The number is a fraction, and is shown a hundred times as large."""

    def text(self, value: float, digits: int = 4) -> str:
        if self.percent:
            return percent(value, digits)
        number = figure(value, digits)
        return f"{number}%" if self.unit == "%" else with_unit(number, self.unit or "")
