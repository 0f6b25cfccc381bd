"""What a note is, as its title says: a customer, an address, a phone number, a product or a date."""

import re
from collections.abc import Iterable
from functools import lru_cache

from scheddeliv_deap.formats.tables.cells.words import is_nothing
from scheddeliv_deap.formats.tables.table import keyword

ROLES = ("customer", "address", "phone", "product", "quantity", "remarks")
CUSTOMER, ADDRESS, PHONE, PRODUCT, QUANTITY, REMARKS = ROLES
# It gives the unit of a number beside it. The lists show it among the remarks.
UNIT = "unit"
_NUMBER = "(id|no|nr|number|nummer|code|name|編號|代號|名稱)?"
_DELIVERY = "(ship(ping|to)?|delivery?(to)?|site|liefer)?"
_TITLES = {
    CUSTOMER: f"(customer|client|recipient|shipto|kunden?|empfänger|klant|cliente|客戶|客户|收件人){_NUMBER}",
    ADDRESS: "(?!.*(mail|bill|invoic|rechnung|^ip|web)).*(address|adresse|anschrift|street|strasse|地址).*"
    f"|{_DELIVERY}((post|postal|zip)code|zip|city|town|plz|ort|plzort|haus(nr|nummer)|house(no|number))",
    PHONE: ".*(phone|telefon|電話|电话|手機).*|(tel|mobile?|handy|cell)(no|nr|number)?",
    PRODUCT: f"(product|article|item|dish|produkt|artikel|產品|产品|商品|品項){_NUMBER}|sku|品名|品號|料號",
    QUANTITY: "quantity|qty|menge|anzahl|數量|数量",
    UNIT: "(.*lines?)?(quantity|qty|stock|sales|order|duration|time|weight|size|mengen|zeit|gewichts)?"
    "(unit|uom|unitofmeasure(ment)?|einheit|單位)|me",
}
_PAST = re.compile(
    "creat|order(ed|date|time)|dateorder|placed|received|paid|invoic|modif|updat|cancel|fulfilled|entered|booked|taken"
    "|postingdate|transactiondate|(bestell|auftrags|beleg|rechnungs|erfassungs)(datum|zeit)|erstellt|erfasst"
)
_DELIVERY_DATE = re.compile(
    "(deliver|^del|ship|d[ie]spatch|commit|^req|required|requested|need|want|schedul|liefer|wunsch|livraison|entrega|lever|配送|交貨|送貨)"
    ".*(date|day|on|datum|tag|termin|日期?)|(date|fecha).*(deliver|required|livraison|entrega).*"
)


def is_past_date(title: str) -> bool:
    """Whether it tells when something happened to an order, such as that it was placed."""
    return bool(_PAST.search(keyword(title[:100])))


def is_delivery_date(title: str) -> bool:
    return bool(_DELIVERY_DATE.search(keyword(title[:100]))) and not is_past_date(title)


@lru_cache(maxsize=1000)
def role_of(title: str) -> str:
    """REMARKS for any title that says nothing else."""
    word = keyword(title[:100])
    return next((role for role, titles in _TITLES.items() if re.fullmatch(titles, word)), REMARKS)


def address_of(parts: Iterable[str | None]) -> str:
    """An export may have the street twice, whole and in parts, and an apostrophe before a postcode."""
    texts = list(dict.fromkeys(part.lstrip("'") for part in parts if part and not is_nothing(part)))
    repeated = {text for text in texts for other in texts if text in other.split(", ") and text != other}
    return ", ".join(text for text in texts if text not in repeated)
