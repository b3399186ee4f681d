"""The currency that a case names."""

from collections.abc import Collection, Iterator

from gasblend.case.findings import Finding, did_you_mean, error, note, show, warning
from gasblend.case.records import Case
from gasblend.units.currency import CODES, code_of


def check_currency(case: Case) -> Iterator[Finding]:
    if case.currency is not None and case.currency not in CODES:
        meant = code_of(case.currency)
        advice = did_you_mean(meant, CODES if meant in CODES else ("EUR", "USD", "GBP", "CHF"))
        message = f"{show(case.currency)} is not the code of a currency, such as EUR.{advice}"
        yield error("unknown-choice", ("currency",), message)


def check_new_currency(before: Case, after: Case, paths: Collection[str]) -> Iterator[Finding]:
    """A change of currency leaves every other price the number that it was."""
    if after.currency in (None, before.currency):
        return
    if before.currency is not None:
        message = (
            f"The prices were in {before.currency}, and are now read as {after.currency} "
            "without being converted. Set them again."
        )
        yield warning("currency-changed", ("currency",), message)
    elif "currency" not in paths:
        message = f"The case names no currency, so all its prices are taken as {after.currency}."
        yield note("currency-changed", ("currency",), message)
