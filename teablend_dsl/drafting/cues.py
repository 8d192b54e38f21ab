"""What the words of a header hint at, in the trades' languages. A hint is evidence, and never a verdict."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from teablend_dsl.plant.units import is_currency
from teablend_dsl.tables.grid.headings import ENDS, SHORT_ENDS, heading


class Cue(Enum):
    """A word with `*` is the start of one. One in a script with no spaces may stand anywhere."""

    NAME = (
        "name* nom nome nombre nama naam nazwa bezeichnung ingredi* material* materia* matiere* rohstoff* "
        "feed feeds feedstuff* food foods aliment* item items source component* bahan insumo* descri* desc "
        "commodity назван* наименован* сырье 名称 名稱 原料 品名 品种 이름 ชื่อ نام اسم"
    )
    CODE = "id code codigo kode sku art no nr sr sl number index idx num 编号 序号 代码 код รหัส"
    PRICE = (
        "price* cost costs costing preis* kosten prix cout couts precio* coste* costo* custo* preco* prezz* "
        "prijs pris cena harga biaya fiyat* maliyet gia quot* цена стоимость 价 價 価 成本 가격 단가 ราคา "
        "قیمت سعر"
    )
    RATE = "rate tarif* rs inr rp ksh rm"
    FREIGHT = (
        "freight carriage transport* shipping haulage frete flete fracht* ongkos logistic* 运费 運賃 доставка"
    )
    SUPPLY = (
        "avail* avl stock* inventor* hand yard capacity qty quantit* supply tonnes tons tonnage amount "
        "volume reserve* disponi* estoque existencia* cantidad qta bestand menge vorrat verfugbar* stok "
        "persediaan 库存 庫存 在庫 数量 可用 запас* количество остаток"
    )
    COUNT = (
        "chests bags packages pkgs packs bales sacks sacos drums pallets cartons pieces pcs ingots 袋数 件数"
    )
    WEIGHT = "net nett gross weight wt peso poids gewicht berat 重量 вес"
    PACK = "pack package bag sack size servings mass"
    SHARE = (
        "inclusion incl share proportion* ratio mix blend recipe formula* usage percentage anteil 配比 比例 "
        "доля"
    )
    YIELD = "yield rendement rendimiento rendimento ausbeute 收得率 выход"
    DRY = "dm drymatter ms bk ts tm 干物质 乾物"
    UNIT = "unit units uom einheit unidad* unite satuan 单位 単位"
    PRODUCT = (
        "product* produit* produto* produkt* brand* grade grades diet diets ration* spec* style blend 产品 "
        "标准"
    )
    DEMAND = "demand* order orders batch required nachfrage 需求 订单"
    NEED = (
        "require* requerim* exigenc* need* besoin* bedarf kebutuhan intake allowance rda daily 需要 标准 "
        "норма"
    )
    TARGET = "target* aim goal objetivo cible ziel* soll* 目标 цель"
    TOTAL = "total totals totale sum summe suma average mean gesamt jumlah итого 合计 合計 总计 รวม"
    QUALITY = (
        "protei* prot cp pb pk fat fats fett lipid* gras* gordura* lemak ee fib* cf ndf adf serat ash "
        "ceniza* cinza* asche abu moist* humed* umidade water energ* calor* kcal me ne nel tdn gcv cv carb* "
        "sugar* starch salt sodi* calci* phosph* fosf* potass* magnes* iron ferro hierro zinc vitamin* vit "
        "cholest* lys* lisina met methio* metio* thre* tryp* sul* azufre volatil* vm loi densit* viscos* "
        "octane ron rvp acid* aroma body flavo* colo* strength brisk* bitter* caffeine grade silic* alumin* "
        "ph brix белок протеин жир зола влаг* 蛋白 脂肪 纤维 灰分 水分 钙 磷 硫 能 氨酸 挥发 热值"
    )


_ELEMENTS = "Al Ag As Au C Ca Cl Co Cr Cu Fe K Mg Mn Mo N Na Nb Ni P Pb S Se Si Sn Ti V Zn"
_FORMULA = re.compile(rf"(?i)(?:{_ELEMENTS.replace(' ', '|')})(?:\d?o\d?)?")
_BESIDE_A_BOUND = (
    "limit limits bound value values level content spec allowed of per day the nutrient g or cal"
)
_SAME = {"ca": "calcium", "p": "phosphorus", "na": "sodium", "cp": "protein", "cf": "fibre", "fiber": "fibre"}
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]")


def words_of(text: str) -> list[str]:
    """Without case or accents. `PricePerKg` is three."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|I[dD]\b)", " ", text[:300]).casefold()
    plain = re.sub(
        "[\xc0-\u024f\u1e00-\u1eff]", lambda latin: unicodedata.normalize("NFD", latin[0])[0], text
    )
    return re.findall(r"[^\W_]+", plain.replace("dry matter", "drymatter").replace("dry_matter", "drymatter"))


@lru_cache(maxsize=10_000)
def cues(text: str) -> dict[Cue, str]:
    """Each with the word that gave it."""
    words, found = words_of(text), dict[Cue, str]()
    for cue in Cue:
        for entry in cue.value.split():
            if _UNSPACED.match(entry):
                matches = [entry] if entry in text else []
            else:
                matches = [w for w in words if (w.startswith(entry[:-1]) if entry[-1] == "*" else w == entry)]
            if matches:
                found.setdefault(cue, matches[0])
    first_words = [
        each for each in words_of(heading(text).bare)[:2] if each not in ("no", "as") or text == "As"
    ]
    if formula := next(filter(_FORMULA.fullmatch, first_words), None):
        found.setdefault(Cue.QUALITY, formula)
    if heading(text).currency or any(map(is_currency, re.findall(r"[$€£¥฿₹]", text))):
        found.setdefault(Cue.PRICE, heading(text).currency or text)
    if "#" in text:
        found.setdefault(Cue.CODE, "#")
    return found


def bound_in(text: str) -> str | None:
    """ "min", "max" or "target", if a header or a row's label says so."""
    if end := heading(text).end or SHORT_ENDS.get(text) or {"up": "max"}.get(text.casefold()):
        return end
    ends = [ENDS.get(word) or ENDS.get(word[:-1] + "o") for word in words_of(text)]
    ends += [end for word, end in ENDS.items() if _UNSPACED.match(word) and word in text]
    return next(filter(None, ends), "target" if Cue.TARGET in cues(text) else None)


def is_label_of_limits(text: str) -> bool:
    """`Minimum daily intake` is, and `Lower seam` is the name of a coal."""
    words = [each for each in words_of(heading(text).bare) if each not in _BESIDE_A_BOUND.split()]
    return (
        bool(words) and all(bound_in(each) or Cue.NEED in cues(each) for each in words)
    ) or text in SHORT_ENDS


def without_bound(text: str) -> str:
    """`Protein min (%)` gives `Protein`."""
    parts = re.split(r"[\s_.]+|(?<=[a-z])(?=[A-Z][a-z])", heading(text).bare)
    return " ".join(part for part in parts if part and not bound_in(part))


def gist(text: str) -> frozenset[str]:
    """The same for `Crude protein (%)` and `CP`."""
    words = set(words_of(heading(text).bare)) - {"total", "crude", "dietary"}
    return frozenset(_SAME.get(each, each).removesuffix("s") for each in words)
