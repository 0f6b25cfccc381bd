"""What a note is, as its title says: a customer, an address, a phone number or a product."""

import re
from functools import lru_cache

from scheddeliv_deap.formats.sheets.table import keyword

CUSTOMER, ADDRESS, PHONE, PRODUCT, QUANTITY, REMARKS = ROLES = (
    *("customer", "address", "phone", "product", "quantity", "remarks"),
)
_NUMBER = "(id|no|nr|number|nummer|code|name|編號|代號|名稱)?"
_TITLES = {
    CUSTOMER: f"(customer|client|recipient|shipto|kunden?|empfänger|klant|cliente|客戶|客户|收件人){_NUMBER}",
    ADDRESS: "(?!.*mail).*(address|adresse|anschrift|street|strasse|地址).*"
    "|(post|postal|zip)code|zip|city|town|plz|ort|plzort|hausnr|hausnummer",
    PHONE: ".*(phone|telefon|電話|电话|手機).*|(tel|mobile?|handy|cell)(no|nr|number)?",
    PRODUCT: f"(product|article|item|dish|produkt|artikel|產品|产品|商品|品項){_NUMBER}|sku|品名|品號|料號",
    QUANTITY: "quantity|qty|menge|anzahl|數量|数量",
}


@lru_cache(maxsize=1000)
def role_of(title: str) -> str:
    """REMARKS for any title that says nothing else."""
    word = keyword(title[:100])
    return next((role for role, titles in _TITLES.items() if re.fullmatch(titles, word)), REMARKS)
