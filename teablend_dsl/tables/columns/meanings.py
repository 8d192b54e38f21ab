"""What a column can mean, and the headers that say so."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from teablend_dsl.language.schema import FIELDS, PLACES
from teablend_dsl.plant.places import located
from teablend_dsl.plant.units import is_currency
from teablend_dsl.tables.grid.headings import heading, key


class Role(Enum):
    NAME = auto()
    ID = auto()
    FIELD = auto()
    LEAST = auto()  # of a field that is a range
    MOST = auto()
    STORAGE = auto()
    SCORE = auto()
    MINIMUM = auto()  # of a quality, in a product
    MAXIMUM = auto()
    TARGET = auto()
    WEIGHT = auto()
    CONFIDENCE = auto()
    SD = auto()
    AGEING = auto()
    # These follow the value of a field.
    TOLERANCE = auto()
    WITHIN = auto()
    FROM = auto()
    BEYOND = auto()
    # These three say what a row of scores is about.
    PRODUCT = auto()
    QUALITY = auto()
    VALUE = auto()
    PLACE = auto()  # that of a row's values. For a lane, its end


class Meaning(NamedTuple):
    role: Role
    key: str = ""
    scope: str | None = None
    """What follows `for`."""
    threshold: str = ""
    overall: bool = False
    place: str | None = None
    """What follows `at`."""

    def __str__(self) -> str:
        """As a block would name it."""
        patterns = {Role.LEAST: "{} min", Role.MINIMUM: "{} min", Role.MOST: "{} max", Role.MAXIMUM: "{} max"}
        patterns |= {Role.STORAGE: "storage {}", Role.TARGET: "{} target", Role.WEIGHT: "{} weight"}
        patterns |= {role: f"{{}} {role.name.lower()} {self.threshold}".strip() for role in _FOLLOWING}
        text = patterns.get(self.role, "{}").format(self.key or self.role.name.lower())
        text += " overall" * self.overall + (f" for {self.scope}" if self.scope else "")
        return located(text, self.place)

    @property
    def holds_words(self) -> bool:
        if self.role is Role.FIELD:
            return self.key in _WORD_FIELDS
        return self.role in (Role.NAME, Role.ID, Role.PRODUCT, Role.QUALITY, Role.PLACE)

    @property
    def field(self) -> str | None:
        is_of_field = self.role in (Role.FIELD, Role.LEAST, Role.MOST, Role.STORAGE, Role.FROM, Role.BEYOND)
        return self.key if is_of_field else None


class Vocabulary(NamedTuple):
    qualities: Sequence[str]
    periods: Sequence[str]
    currency: str
    places: Sequence[str] = ()


NAME, ID, PRICE = Meaning(Role.NAME), Meaning(Role.ID), Meaning(Role.FIELD, "price")
PLACE = Meaning(Role.PLACE)
RANGES = ("supply", "demand", "share")
_WORD_FIELDS = (
    "group",
    "only",
    "enters",
    "route",
    "note",
    "follows",
    "keep",
    "load_order",
    "in_vessel",
    "at",
)
_FOLLOWING = (Role.CONFIDENCE, Role.SD, Role.AGEING, Role.TOLERANCE, Role.WITHIN, Role.FROM, Role.BEYOND)
_SOURCE_FIELDS = (
    "price",
    "supply",
    "group",
    "only",
    "enters",
    "yield",
    "min_order",
    "lot",
    "order_cost",
    "open_cost",
)
_PRODUCT_FIELDS = ("demand", "price", "route", "only", "min_use", "change_cost")
_STORAGE_FIELDS = ("capacity", "cost", "opening", "closing", "loss")
# Such a header may well mean something else, so only the table's block makes it the field.
_ON_REQUEST = {
    "source": ("share", "step", "surplus", "note"),
    "product": ("step", "batch", "cost", "follows", "portions", "keep", "load_order", "in_vessel"),
}
_ENDS = {"min": 0, "minimum": 0, "max": 1, "maximum": 1}
_PRICE_WORDS = (
    "price cost unitprice unitcost costo coste precio preis kosten prix "
    "coût cout prezzo preço preco custo prijs "
    "pris cena harga fiyat giá цена стоимость 价格 单价 價格 単価 価格 가격 단가 ราคา"
)


def means_price(text: str) -> bool:
    """`EUR/t` is a price too."""
    bare, unit, *_ = heading(text)
    return key(bare) in _PRICE_WORDS.split() or bool(unit and unit.is_amount and is_currency(bare))


class Meanings:
    """The headers of a table whose rows are of one `kind`: source, product, lane, or a kind of place."""

    def __init__(self, kind: str, vocabulary: Vocabulary, is_library: bool = False) -> None:
        self.kind = kind
        self._periods = {key(name): index for index, name in enumerate(vocabulary.periods)}
        self._places = {key(name): name for name in vocabulary.places}
        if kind in _ON_REQUEST:
            scores, fields = _of_qualities(kind, vocabulary.qualities), _of_fields(kind)
        else:
            scores, fields = {}, {field: Meaning(Role.FIELD, field) for field in FIELDS[kind]}
        if kind == "lane":
            fields |= {"to": PLACE, "destination": PLACE, "lead time": fields["lead"]}
        elif self._places and kind not in PLACES:
            fields |= dict.fromkeys(("place", *PLACES), PLACE) | {"at": Meaning(Role.FIELD, "at")}
        self.asked = {field: Meaning(Role.FIELD, field) for field in _ON_REQUEST.get(kind, ())}
        self.asked |= {"name": NAME, kind: NAME, "id": ID}
        if kind == "product":
            self.asked["keep_recipe"] = self.asked["keep"]
            self.asked |= {f"storage_{field}": Meaning(Role.STORAGE, field) for field in _STORAGE_FIELDS}
        elif kind == "source" and not is_library:
            fields["note"] = self.asked["note"]
        if is_library:
            fields["product"] = Meaning(Role.PRODUCT)
            self.asked |= {"quality": Meaning(Role.QUALITY), "value": Meaning(Role.VALUE)}
        self.by_header = scores | fields
        self._loose: dict[str, set[Meaning]] = {}
        for text, meaning in scores.items():
            self._loose.setdefault(key(text), set()).add(meaning)
        self._loose |= {key(text): {meaning} for text, meaning in fields.items()}

    def of(self, text: str, asked: bool = False) -> tuple[set[Meaning], int | None]:
        """What a header can mean, and its period. `asked` says that it is the left side of a block's `=`."""
        if text in self.by_header:
            return {self.by_header[text]}, None
        if asked and (found := self.asked.get(text.replace(" ", "_"))):
            return {found}, None
        if self._places and self.kind in _ON_REQUEST and (found_there := self._at_a_place(text, asked)):
            return found_there
        bare, _, _, end, _ = heading(text)
        if self.kind == "source" and (
            step := re.fullmatch(r"price[ _](from|beyond)[ _](\d[\d_]*(?:\.\d+)?)", bare.casefold())
        ):
            return {Meaning(Role[step[1].upper()], "price", threshold=step[2].replace("_", ""))}, None
        if narrowed := re.fullmatch(r"(.+?)[ _]for[ _](.+)", bare, re.IGNORECASE):
            meanings, period = self.of(narrowed[1], asked)
            narrowable = {"source": {"price", "supply", "share"}, "lane": {"cost"}}.get(self.kind, set())
            if {each.field for each in meanings} & narrowable:
                return {_at_end(each, end)._replace(scope=narrowed[2]) for each in meanings}, period
        # "Price (jan)" names a period, not a unit.
        in_brackets = [
            word for part in re.findall(r"[(\[](.*?)[)\]]", text) for word in re.split(r"[,;]", part)
        ]
        period_first = [key(bare) + key(word) for word in in_brackets if key(word) in self._periods]
        for each in (
            key(text),
            key(re.sub(r"[()\[\]]", "", text)),
            *period_first,
            key(bare) + (end or ""),
            key(bare),
        ):
            if found_loosely := self._with_period(each):
                return {_at_end(meaning, end) for meaning in found_loosely[0]}, found_loosely[1]
        return set(), None

    def is_place(self, text: str) -> bool:
        return key(heading(text).bare) in self._places

    def _at_a_place(self, text: str, asked: bool) -> tuple[set[Meaning], int | None] | None:
        """A period or a `for` may follow the place. A name that is no place is left to the checker."""
        if not (found := re.search(r"[ _]at[ _]+([^(\[]*[^(\[\s])", text, re.IGNORECASE)):
            return None
        ends = [each.end() for each in re.finditer(r"[^ _]+", found[1])]
        end = next((each for each in reversed(ends) if key(found[1][:each]) in self._places), len(found[1]))
        place = self._places.get(key(found[1][:end]), found[1][:end])
        meanings, period = self.of(text[: found.start()] + text[found.start(1) + end :], asked)
        return ({each._replace(place=place) for each in meanings}, period) if meanings else None

    def _with_period(self, text: str) -> tuple[set[Meaning], int | None] | None:
        if text in self._loose:
            return self._loose[text], None
        for cut in range(1, len(text)) if self._periods else ():
            for field, period in ((text[:cut], text[cut:]), (text[cut:], text[:cut])):
                if field in self._loose and period in self._periods:
                    return self._loose[field], self._periods[period]
        return None


def _at_end(meaning: Meaning, end: str | None) -> Meaning:
    if end and meaning.role is Role.FIELD and meaning.key in RANGES:
        return meaning._replace(role=Role.LEAST if end == "min" else Role.MOST)
    return meaning


def _either_way(name: str, word: str, meaning: Meaning) -> dict[str, Meaning]:
    return {f"{name} {word}": meaning, f"{word} {name}": meaning}


def _of_qualities(kind: str, qualities: Sequence[str]) -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}
    roles = {word: (Role.MINIMUM, Role.MAXIMUM)[end] for word, end in _ENDS.items()}
    roles |= {"target": Role.TARGET, "weight": Role.WEIGHT, "confidence": Role.CONFIDENCE}
    for quality in qualities:
        if kind == "product":
            for word, role in roles.items():
                found |= _either_way(quality, word, Meaning(role, quality))
        else:
            for word, role in (("sd", Role.SD), ("ageing", Role.AGEING), ("aging", Role.AGEING)):
                found |= _either_way(quality, word, Meaning(role, quality))
    # A quality that is itself called `protein_sd` stands.
    own = set(map(key, qualities))
    found = {text: each for text, each in found.items() if kind == "product" or key(text) not in own}
    for quality in qualities if kind == "source" else ():
        found[quality] = found[f"score {quality}"] = Meaning(Role.SCORE, quality)
    return found


def _of_fields(kind: str) -> dict[str, Meaning]:
    found = {
        field: Meaning(Role.FIELD, field)
        for field in (_SOURCE_FIELDS if kind == "source" else _PRODUCT_FIELDS)
    }
    for field in ("supply", "share") if kind == "source" else ("demand",):
        for word, end in _ENDS.items():
            found |= _either_way(field, word, Meaning((Role.LEAST, Role.MOST)[end], field))
    if kind == "source":
        found |= _either_way("supply", "overall", Meaning(Role.FIELD, "supply", overall=True))
        found["enters after"], found["groups"] = found["enters"], found["group"]
        found |= {f"storage {field}": Meaning(Role.STORAGE, field) for field in (*_STORAGE_FIELDS, "life")}
        found |= {f"{field} tolerance": Meaning(Role.TOLERANCE, field) for field in ("supply", "share")}
    else:
        found["batch size"], found["demand within"] = (
            Meaning(Role.FIELD, "batch"),
            Meaning(Role.WITHIN, "demand"),
        )
    found["scale step"] = Meaning(Role.FIELD, "step")
    return found
