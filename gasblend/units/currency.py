"""The one currency of a case. There are no exchange rates."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from gasblend.case.findings import Finding, Keys, error, show
from gasblend.units.scales import spelling

UNNAMED = "$"
"""The currency of a case that names none."""
CODES = re.findall(
    r"\w+",
    """AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL
    GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW
    KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN
    NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK
    SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES
    VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG""",
)
"""Of ISO 4217."""
SIGNS = "$€£¥₹"
_DOLLARS = (UNNAMED, "USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP")
_WHOLE: dict[str, tuple[str, ...]] = {code.lower(): (code,) for code in CODES} | {
    "$": _DOLLARS,
    "us$": ("USD",),
    "€": ("EUR",),
    "euro": ("EUR",),
    "£": ("GBP",),
    "¥": ("JPY", "CNY"),
    "₹": ("INR",),
    "zł": ("PLN",),
}
_HUNDREDTHS = {
    name: codes
    for names, codes in (
        ("ct cent cents c", ("EUR", *_DOLLARS)),
        ("€ct ct€ c€ eurct eurocent", ("EUR",)),
        ("¢", _DOLLARS),
        ("p pence gbx", ("GBP",)),
        ("rp", ("CHF",)),
    )
    for name in names.split()
}
_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "mio": 10**6, "million": 10**6, "bn": 10**9}


class Money(NamedTuple):
    """The start of a price's unit."""

    codes: tuple[str, ...]
    """The currencies that it may mean, the likeliest first."""
    size: Decimal
    rest: str
    """As in ``/mwh``."""


@lru_cache(maxsize=1024)
def money_in(unit: str) -> Money | None:
    """What a unit such as ``EUR/MWh``, ``ct/kWh`` or ``M€`` begins with, if that is money."""
    name, slash, rest = spelling(re.sub(r"^\s*GBp\b", "GBX", unit)).partition("/")
    if slash and name in _HUNDREDTHS:  # Alone, C is a temperature.
        return Money(_HUNDREDTHS[name], Decimal("0.01"), slash + rest)
    for prefix, size in _MULTIPLES.items():
        if name.startswith(prefix) and (codes := _WHOLE.get(name.removeprefix(prefix))):
            return Money(codes, Decimal(size), slash + rest)
    return None


def code_of(text: str) -> str:
    """``EUR`` for ``eur`` or ``€``. Other text stays, for the checks to explain."""
    codes = _WHOLE.get(spelling(text), (UNNAMED,))
    return text if codes[0] == UNNAMED else codes[0]


class Currencies:
    """Collects the units of a case's prices while they are read, to find its one currency.

        currencies = Currencies()
        currencies.add("EUR/MWh", "Deliveries!D1")  # each header, and each cell with its own unit
        findings += currencies.settle(data)  # once the document has its settings

    ``$`` names no currency, but goes only with dollars.
    """

    def __init__(self) -> None:
        self._seen: dict[tuple[str, ...], tuple[str, str, Keys]] = {}

    def add(self, unit: str, place: str, keys: Keys = ()) -> None:
        """Note a unit, and where it stands. One that is no price's is passed over."""
        if money := money_in(unit):
            self._seen.setdefault(money.codes, (unit.strip(), place, keys))

    def settle(self, data: dict[str, Any], stated_at: str = "") -> list[Finding]:
        """Give a document that names no currency that of its prices. A second one is an error.

        ``stated_at`` is where the document names its own, if the reader knows.
        """
        stated, findings = data.get("currency"), []
        fitting, witness = None, ""
        if isinstance(stated, str):
            fitting = [code_of(stated)]
            witness = f"the case's currency is {stated}" + f" ({stated_at})" * bool(stated_at)
        for codes, (unit, place, keys) in self._seen.items():
            if common := [code for code in fitting or codes if code in codes]:
                if common != fitting:
                    fitting, witness = common, f"{place} is in {show(unit)}"
                continue
            message = (
                f"{show(unit)} is a second currency: {witness}. No exchange rates are applied, "
                "so give every price in one currency."
            )
            is_path = place == ".".join(map(str, keys))
            findings.append(error("two-currencies", keys, message, None if is_path else place))
        if fitting and fitting[0] != UNNAMED:
            data["currency"] = fitting[0]
        return findings
