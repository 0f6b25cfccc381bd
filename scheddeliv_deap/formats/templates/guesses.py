"""Guesses at what an export's columns mean. They go only into a draft, for the planner to confirm.

A column gets a field only if its title and its values both speak for it. Any other is a note, or is ignored.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from scheddeliv_deap.formats.note_roles import (
    ADDRESS,
    CUSTOMER,
    PHONE,
    PRODUCT,
    UNIT,
    is_delivery_date,
    is_past_date,
    role_of,
)
from scheddeliv_deap.formats.tables.cells import units
from scheddeliv_deap.formats.tables.cells.clock_times import is_date, moment_or_none
from scheddeliv_deap.formats.tables.cells.places import is_pair
from scheddeliv_deap.formats.tables.cells.spans import has_clock_time
from scheddeliv_deap.formats.tables.cells.words import ANSWERS, note_text
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.amounts import LEVELS
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE, NOTE
from scheddeliv_deap.formats.tables.fields import ORDERS, Vocabulary
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.formats.templates.samples import (
    MOST,
    Sample,
    days_of,
    is_amount,
    is_code,
    is_length,
    is_span,
)

# Parts of titles, like the `hints` in the table of fields. The first are not for drivers' eyes.
UNUSED = (
    r"price|preis|betrag|umsatz|amount|prijs|prix|precio|金額|單價|價格|[$€£]|\b(eur|usd|gbp|chf)\b"
    r"|\bvalue|wert\b|^(sub|grand |order |line |net )?total$|\brate$|\btax|\bvat\b|mwst|discount|rabatt"
    r"|currency|\bpaid|payment|\bbill|invoic|rechnung|zahl(ung|art)|financial|e ?mail|\bcosts?$"
    r"|^(ep |gp )?(netto|brutto)$|summe|^(re|rg|inv) |^risk|^(pos|position|line)( (no|nr|number))?$"
)
ROLE_HINTS = {
    PHONE: r"phone|telefon|\b(tel|mobile?|handy|cell)\b|contact (no|number)|電話|电话|手機",
    ADDRESS: r"addr|adress|anschrift|street|strasse|\bstr\b|post ?code|postal|\bzip|city|town|\bplz|\bort\b"
    r"|lieferort|postleitzahl|stadt|suburb|ville|ciudad|plaats|straat|\b(rue|calle|cp)\b"
    r"|haus ?n|house n|^p ?code|^(site|baustelle|destination|drop)$|地址",
    CUSTOMER: r"(ship\w*|deliver\w*|sold) (to|name|company)|customer|client|consignee|recipient|account"
    r"|company|debitor|debtor|buyer|kunde|empfänger|auftraggeber|firma|liefer\w* an|收貨|客戶",
    PRODUCT: r"product|produkt|item|artikel|article|\bsku\b|description|bezeichnung|goods|sorte$"
    r"|recipe|rezept|formula|gericht|^(ware|dish|what|menu|model|variety)$|品名",
}
CODE = r"\b(id|no|nr|num|number|code|sku)\b|nummer|nr$"
# A title with one of these is about something else than its other words say.
ASIDE = (
    r"notes?\b|comment|remark|instruction|hinweis|bemerk|anmerk|gruppe|country|categor|bestell"
    r"|\b(po|ref|reference|group|type|status|class|contact|land|order(?! line))\b"
)
NO_QUANTITY = r"delivered|shipped|invoiced|geliefert|stock|bestand|\bper\b|\bje\b|\bpro\b|\bmin|\bmax|pack"
PER_UNIT = r"\b(unit|each|per|je|pro)\b|einzel|stück"
TIME_WORDS = r"(?i)\b(time|duration|run|est|\w*(zeit|dauer)|temps|tiempo)\b\.?|時間|工時"
STREET = re.compile(
    r"(?i)\b(street|st|road|rd|lane|avenue|ave|drive|way|square|park|\w*(stra(ss|ß)e|str|weg|gasse|platz))\b"
)
POSTCODE = re.compile(
    r"[A-Z]{1,2}[0-9][A-Z0-9]? [0-9][A-Z]{2}|[0-9]{4} ?[A-Z]{2}|[A-Z][0-9][A-Z] [0-9][A-Z][0-9]"
)
# An export holds the deliveries of so many days, at most.
DAYS_AHEAD = 6
SHARED = (NOTE, IGNORE, ADDRESS, PHONE, PRODUCT, UNIT, "time", "time per unit")


class Guess(NamedTuple):
    """`reason` is blank if the title is understood as it stands."""

    field: str
    machine: str = ""
    unit: str = ""
    reason: str = ""


OTHER_DATES = Guess(NOTE, reason="if these are the days of delivery, make it `window`")


def guess_columns(samples: Sequence[Sample], vocabulary: Vocabulary = ORDERS) -> list[Guess]:
    guesses = [_of_orders(each) if vocabulary is ORDERS else _by_hints(each, vocabulary) for each in samples]
    if vocabulary is ORDERS:
        _settle_by_others(samples, guesses)
        _settle_partners(samples, guesses)
    taken: dict[str, list[Guess]] = {}
    for position in sorted(range(len(samples)), key=lambda n: _rank(samples[n], guesses[n])):
        guess, rivals = guesses[position], taken.setdefault(guesses[position].field, [])
        is_other_load = guess.field in ("size", "capacity") and all(_differ(guess, each) for each in rivals)
        if guess.field in SHARED or is_other_load or not rivals:
            rivals.append(guess)
        else:
            guesses[position] = Guess(NOTE, reason=f"another column is the {guess.field}")
    if vocabulary is ORDERS:
        _settle_dates(samples, guesses)
        _settle_id(samples, guesses)
    return guesses


def _by_hints(sample: Sample, vocabulary: Vocabulary) -> Guess:
    known = standard_titles.meaning(sample.title, vocabulary)
    if known.field and (sample.fits(vocabulary[known.field]) or not sample.cells):
        return Guess(known.field + " per unit" * known.per_unit, unit=known.unit)
    unit = sample.unit if sample.kind != units.UNKNOWN else ""
    # A machine's time and an id are what is left.
    for field in sorted(vocabulary.values(), key=lambda field: field.name in ("id", "processing")):
        if sample.says(field.hints) and sample.fits(field) and not (field.kind == "id" and unit):
            return Guess(field.name, unit=unit, reason="from its title and its values")
    return Guess(NOTE)


def _of_orders(sample: Sample) -> Guess:
    known, role = standard_titles.meaning(sample.title, ORDERS), role_of(sample.title)
    if not known.field and (
        sample.says(UNUSED) or sample.has(lambda cell: re.fullmatch(r"[^\s@]+@\S+", str(cell)))
    ):
        return Guess(IGNORE)
    if is_past_date(sample.title) and (sample.has(moment_or_none) or not sample.cells):
        return Guess(IGNORE)
    if known.machine and (sample.fits(ORDERS["processing"]) or not sample.cells):
        return Guess("time per unit" if known.per_unit else "time", known.machine, known.unit)
    if sample.has(
        lambda cell: units.unit_in(note_text(cell)).kind not in (units.UNKNOWN, units.MONEY, units.DEGREES)
    ) and (role == UNIT or not sample.has(lambda cell: len(note_text(cell)) == 1, 0.5)):
        return Guess(UNIT, reason="" if role == UNIT else "it holds units")
    guess = _by_hints(sample, ORDERS)
    is_name = keyword(sample.title) == "name" and not sample.has(
        lambda cell: re.search("[0-9]", str(cell)), 0.5
    )
    if guess.field == "id" and (role == CUSTOMER or is_name):
        return Guess(CUSTOMER)
    if sample.has(is_date, MOST):
        return guess if guess.field == "release" else _of_dates(sample, guess)
    if guess.field in ("weight", "weight per unit", "size", "quantity", "processing"):
        return _of_amounts(sample, guess)
    if guess.field != NOTE:
        return guess
    return _by_role(sample) or _by_values(sample)


def _of_dates(sample: Sample, guess: Guess) -> Guess:
    """`_settle_dates` gives one of these the field of the times beside it."""
    if guess.field == "due" and not (guess.reason and is_delivery_date(sample.title)):
        return guess._replace(field="date due")
    if is_delivery_date(sample.title) or sample.says(r"^(delivery|going out|out|run date)$"):
        return Guess("date window", reason="it holds the days of delivery")
    return OTHER_DATES


def _of_amounts(sample: Sample, guess: Guess) -> Guess:
    if guess.field == "processing":
        return _making(sample, guess) if guess.reason else guess
    if guess.field == "quantity":
        unit = guess.unit if sample.kind != units.UNKNOWN else ""
        return Guess(NOTE) if guess.reason and sample.says(NO_QUANTITY) else guess._replace(unit=unit)
    if guess.field == "weight" and sample.kind != units.MASS and not sample.says("weight"):
        return Guess(
            IGNORE, reason="make it `weight` if a higher number goes first; add the unit rank if 1 does"
        )
    is_per_unit = guess.field.endswith("per unit") or sample.says(PER_UNIT)
    if sample.kind in (units.LENGTH, units.MONEY) or sample.says(
        r"gsm|paper|board|\b(per|je|pro) (?!unit|item|piece|st)"
    ):
        return Guess(NOTE)
    unit = guess.unit or ("pallets" if sample.says("pall?et") and not sample.says("weight") else "")
    reason = guess.reason or ("it may be what the order weighs" if guess.field != "size" else "")
    return Guess("size per unit" if is_per_unit else "size", unit=unit, reason=reason)


def _making(sample: Sample, guess: Guess) -> Guess:
    if sample.kind != units.TIME and not re.search(TIME_WORDS.replace("run|est|", ""), sample.text):
        return _by_role(sample) or Guess(NOTE)
    name = re.sub(rf"{TIME_WORDS}|\b(prod\w*|machine|process\w*|per \w+|each)\b", "", sample.text).strip(
        " :._-/"
    )
    per_unit = " per unit" * sample.says(PER_UNIT)
    return guess._replace(field=f"time{per_unit}" if name else f"processing{per_unit}", machine=name)


def _by_role(sample: Sample) -> Guess | None:
    role = role_of(sample.title)
    if sample.has(lambda cell: note_text(cell).lower() in ANSWERS.keys() - {"0", "1"}):
        return None
    if role in ROLE_HINTS:
        return Guess(role)
    is_street = sample.has(lambda cell: STREET.search(str(cell)) and re.search("[0-9]", str(cell)), 0.6)
    for role in (role for role, hints in ROLE_HINTS.items() if sample.says(hints)):
        if role == PHONE or (role == ADDRESS and not sample.says("notes?|country|hinweis|name$")):
            return Guess(role, reason="from its title")
        if not sample.says(ASIDE) and (sample.says(f"{CODE}|debitor|account") or not sample.has(is_amount)):
            return Guess(ADDRESS if is_street and role == CUSTOMER else role, reason="from its title")
    if sample.has(lambda cell: POSTCODE.fullmatch(str(cell)), MOST):
        return Guess(ADDRESS, reason="it holds postcodes")
    return Guess(ADDRESS, reason="it holds streets") if is_street and not sample.says(ASIDE) else None


def _by_values(sample: Sample) -> Guess:
    if sample.has(is_pair) and sample.has(lambda cell: len(re.findall("[.,][0-9]{3}|°", str(cell))) > 1):
        return Guess("coordinates", reason="each cell is a pair of degrees")
    if (
        sample.fits(ORDERS["window"])
        and sample.has(is_span, 0.2)
        and not sample.says(ORDERS["processing"].hints)
    ):
        return Guess("window", reason="its cells hold two times")
    if sample.says(ORDERS["weight"].hints) and sample.cells:
        if sample.has(lambda cell: keyword(cell) in LEVELS):
            return Guess("weight", reason="it holds words like high and low")
        return Guess(
            NOTE,
            reason="to plan by it, make it `weight`, and give each word a rule that reads it as a number",
        )
    if sample.has(has_clock_time, 0.2):
        return Guess(
            NOTE, reason="it holds clock times; if deliveries must keep them, make it `due` or `window`"
        )
    if sample.has(is_amount) and sample.kind in (units.MASS, units.VOLUME, units.PACKAGES):
        return _of_amounts(sample, Guess("size", unit=sample.unit, reason="from its unit"))
    if sample.has(is_length) and (sample.kind == units.TIME or re.search(TIME_WORDS, sample.text)):
        return Guess(NOTE, reason="if it is the time on a machine, make it `time`, and name the machine")
    if sample.has(
        lambda cell: re.fullmatch(r"[+0(][0-9 ()/-]{8,}", str(cell)) and re.search("[ +]", str(cell))
    ):
        return Guess(PHONE, reason="it holds phone numbers")
    if sample.says("^(shipping|delivery|freight|versand)$") and sample.has(is_amount):
        return Guess(IGNORE)
    return Guess(NOTE)


def _settle_by_others(samples: Sequence[Sample], guesses: list[Guess]) -> None:
    """What shows only beside the other columns."""

    def positions(field: str) -> list[int]:
        return [n for n, guess in enumerate(guesses) if guess.field == field]

    before_address = [n - 1 for n in positions(ADDRESS)[:1] if n]
    for n in [n for n, sample in enumerate(samples) if sample.says("name$")] + before_address:
        has_names = guesses[n] == Guess(NOTE) and samples[n].has(
            lambda cell: re.search(r"[^\W\d]{3}", str(cell))
        )
        is_needed = all(samples[each].has(is_code) for each in positions(CUSTOMER))
        if has_names and is_needed and not samples[n].says(f"{ASIDE}|driver|sales|user"):
            guesses[n] = Guess(CUSTOMER, reason="it holds names, and no other column has the customers'")
    for n in positions(IGNORE) if not positions(PHONE) else ():
        if samples[n].says(ROLE_HINTS[PHONE]):
            guesses[n] = Guess(PHONE, reason="it is the only phone number")
    for product, quantity in zip(positions(PRODUCT), positions("quantity"), strict=False):
        for n in (n for n in positions("size") if guesses[n].reason):
            rows = {*zip(*(samples[each].by_row for each in (product, n, quantity)), strict=True)}
            if len({row[0] for row in rows}) == len({row[:2] for row in rows}) < len(rows) - 1:
                reason = "it is the same for a product, whatever the quantity"
                guesses[n] = guesses[n]._replace(field="size per unit", reason=reason)


def _settle_partners(samples: Sequence[Sample], guesses: list[Guess]) -> None:
    """Some fields mean nothing without another."""
    fields = {guess.field for guess in guesses}
    times = [n for n, guess in enumerate(guesses) if guess.field.startswith("processing") or guess.machine]
    has_machines = "machine" in fields and len({guesses[n].field for n in times}) == len(times) > 0
    for n in (n for n in times if guesses[n].reason):
        per_unit = " per unit" * guesses[n].field.endswith("per unit")
        if has_machines:
            guesses[n] = guesses[n]._replace(field=f"processing{per_unit}", machine="")
        elif not guesses[n].machine and any(guesses[other].machine for other in times):
            guesses[n] = Guess(NOTE, reason="other columns give the machines' times")
    for n, guess in enumerate(guesses):
        if guess.field == "machine" and not any(each.field.startswith("processing") for each in guesses):
            guesses[n] = Guess(NOTE, reason="to force each order onto that machine, make it `pin machine`")
        # "Länge" and "Breite" are also a length and a width.
        if (
            guess.field in ("lat", "lon")
            and guess.reason
            and (not {"lat", "lon"} <= fields or guess.unit in ("m", "km"))
        ):
            guesses[n] = Guess(NOTE)
        if guess.field == "window" and {"earliest", "latest"} <= fields:
            guesses[n] = Guess(NOTE, reason="other columns have its ends")


def _rank(sample: Sample, guess: Guess) -> tuple[bool, ...]:
    """Among columns with one field, the lowest gets it."""
    if guess.field == CUSTOMER:
        is_for_delivery = sample.says("ship|deliver|liefer|empfänger|consignee|recipient")
        return (
            sample.says(CODE) or sample.has(is_code),
            not sample.cells,
            not is_for_delivery,
            not sample.says("company|firma"),
        )
    is_preferred = sample.says("gross|brutto|deliver|liefer|confirm|promis")
    # A database's own key is no number that people know an order by.
    is_key = guess.field == "id" and sample.has(lambda cell: re.fullmatch("[0-9]{12,}", note_text(cell)))
    return not sample.cells, is_key, keyword(sample.title) == "name", bool(guess.reason), not is_preferred


def _settle_dates(samples: Sequence[Sample], guesses: list[Guess]) -> None:
    """Where no title says which are the days of delivery, they are those that follow the others."""
    days = {
        n: days_of(each) for n, each in enumerate(samples) if each.has(moment_or_none, MOST) and days_of(each)
    }
    if len(days) > 1 and not any(guess.field.startswith("date ") for guess in guesses):
        last = max(days, key=lambda n: days[n][len(days[n]) // 2])
        if guesses[last] == OTHER_DATES and len(set(days[last])) <= DAYS_AHEAD:
            guesses[last] = Guess("date window", reason="its few dates come after those of the other columns")
    dated = [n for n, guess in enumerate(guesses) if guess.field.startswith("date ")]
    dated.sort(key=lambda n: guesses[n].field)
    for n in (n for n, guess in enumerate(guesses) if guess == OTHER_DATES and dated):
        guesses[n] = Guess(IGNORE, reason="another column has the days of delivery")
    fields = {guess.field for guess in guesses}
    for n in dated[:-1]:
        guesses[n] = Guess(NOTE, reason="another column has the days of delivery")
    for n in dated[-1:]:
        field = "window" if fields & {"window", "earliest", "latest"} else "due" if "due" in fields else ""
        guesses[n] = guesses[n]._replace(field=field or guesses[n].field.removeprefix("date "))


def _settle_id(samples: Sequence[Sample], guesses: list[Guess]) -> None:
    """The first column will do if it holds codes, or else any that tells the rows apart."""
    if any(guess.field == "id" for guess in guesses):
        return
    for n, sample in enumerate(samples):
        texts = list(map(note_text, sample.cells))
        starts_with_codes = n == 0 and sample.has(is_code)
        if (
            guesses[n].field == NOTE
            and not sample.has(moment_or_none)
            and (starts_with_codes or len(set(texts)) == len(texts) > 0)
        ):
            if starts_with_codes or not any(guess.field == CUSTOMER for guess in guesses[:n]):
                guesses[n] = Guess("id", reason="it tells the orders apart")
            return


def _differ(one: Guess, other: Guess) -> bool:
    first, second = units.unit_in(one.unit), units.unit_in(other.unit)
    return bool(one.unit and other.unit) and first.factor_to(second) is None
