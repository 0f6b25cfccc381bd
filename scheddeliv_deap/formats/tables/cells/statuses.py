"""The words with which order systems say that a row needs no delivery."""

import re
from typing import Any

from scheddeliv_deap.formats.tables.cells.words import is_nothing, note_text

SURE, DOUBTFUL = "sure", "doubtful"
_WITHDRAWN = (
    "cancell?ed|cancel|void(ed)?|refunded|trash(ed)?|deleted|storniert|storno|erstattet|gelöscht|annulée?"
    "|remboursée?|geannuleerd|cancelad[oa]|anulad[oa]|已?取消|作廢|已退款"
)
_DELIVERED = (
    "fulfilled|delivered|shipped|d[ie]spatched|collected|picked up|(aus)?geliefert|zugestellt|versandt"
    "|abgeholt|livrée?|geleverd|entregad[oa]|已送達|已出貨"
)
_COLLECTED = (
    "((local|store|in store|customer|cust|self) )?(pick ?up|collect(s|ion)?)|click (and |n )?collect"
    "|will call|ex works|exw|(selbst)?abhol(ung|er)|ab werk|retrait|afhalen|自取"
)
# These may mean that, or only that the order is made or paid.
_DOUBTFUL = (
    "(on ?|credit )?hold|draft|quot(e|ation)|failed|completed?|closed|done"
    "|gesperrt|angebot|fehlgeschlagen|abgeschlossen|erledigt"
)
_UNAVAILABLE = (
    "unavailable|out of service|off( road| duty| sick)?|inactive|absent|sick|suspended"
    "|(on )?(leave|holiday|vacation)|(in )?(workshop|repair|maintenance)|krank|urlaub|werkstatt|inaktiv"
)
_NEGATION = re.compile(
    r"\b(not?|non|nicht|kein|part\w*|teil\w*|to|be|awaiting|for|pending|due|request\w*|reject\w*)\b"
)
_STATUS_TITLE = re.compile("stat(us|e|ut)|stage|stand|estado|狀態")
# Under these, "delivered" says how an order is to leave.
_METHOD_TITLE = re.compile(
    r"method|\b(via|type|mode)\b|pick.?up|collect|fulfil|versand|lieferart|abhol|^(shipping|delivery|dispatch)$"
)
_MONEY_TITLE = re.compile("(?i)pay|financ|invoic|bill|zahl|rechnung")
_FLAG_TITLE = re.compile(
    f"(is )?({_WITHDRAWN}|{_DELIVERED}|cancellation|{_COLLECTED})( (at|on|date|am|datum))?"
)
_IN_USE = ("available", "active", "in service", "verfügbar", "aktiv")
_NO = ("no", "n", "0", "nein", "否")


def status_in(title: str, cell: Any, is_order: bool) -> str | None:
    """SURE or DOUBTFUL. None if nothing in this cell speaks against planning its row."""
    title, text = _plain(title), _plain(note_text(cell))
    if title in _IN_USE and (text in _NO or cell is False or text == "false"):
        return SURE
    if not text or is_nothing(cell):
        return None
    if is_order and _FLAG_TITLE.fullmatch(title) and text not in _NO:
        is_flag = text in ("yes", "y", "x", "true", "1", "ja", "是") or re.search("[0-9]{4}", text)
        if is_flag and not re.fullmatch(f"({_COLLECTED}) .*", title):
            return SURE
    is_status, is_method = bool(_STATUS_TITLE.search(title)), bool(_METHOD_TITLE.search(title))
    sure, doubtful = _WITHDRAWN, "on ?hold"
    if not is_order:
        sure = f"{_WITHDRAWN}|{_UNAVAILABLE}"
    elif not _MONEY_TITLE.search(title):
        sure = f"{_WITHDRAWN}|{_COLLECTED}|" + ("collected" if is_method and not is_status else _DELIVERED)
        doubtful = _DOUBTFUL if is_status else "on ?hold|unavailable|out of service"
    is_titled = is_status or is_method
    if re.fullmatch(f"([0-9]+ |wc )?({sure})", text):
        return SURE if is_titled else DOUBTFUL
    # Among other words, as in "Cancelled by customer" and "Local pickup (free)".
    found = re.search(
        rf"\b({sure})\b" if is_titled else rf"^({_WITHDRAWN}|customer (collects|pick ?up))\b", text
    )
    if found and not _NEGATION.search(text[: found.start()]):
        return SURE if is_titled and found.start() == 0 and not _NEGATION.search(text) else DOUBTFUL
    return DOUBTFUL if re.fullmatch(f"([0-9]+ |wc )?({doubtful})", text) else None


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text[:100].casefold()))
