"""The plain words that people use for tables and fields."""

import re
import unicodedata
from functools import cache

from gasblend.case.schema import fields, table_names

_TABLES = {
    "junction": "node",
    "pipe": "pipeline, line",
    "compressor": "compressor station",
    "regulator": "pressure regulator, control valve",
    "receipt": "supplier, supply, source, producer, entry, entry point",
    "delivery": "customer, consumer, demand, load, sink, offtake, exit, exit point",
    "storage": "store",
    "gas_type": "gases, gas analysis, gas analyses",
}
_SAME = {
    "min": "minimum minimal lowest lower",
    "max": "maximum maximal highest upper",
    "p": "pressure",
    "h2": "hydrogen",
    "fr": "from start",
    "to": "end",
    "junction": "node",
    "velocity": "speed",
    "fraction": "share content",
}
_WORDS = {word: usual for usual, words in _SAME.items() for word in words.split()}
_FILLERS = {"of", "the", "limit", "allowed", "index", "rate", "is", "has"}
_PHRASES = {
    "fr_junction": "from, from id, from node id, inlet node, upstream node",
    "to_junction": "to, to id, to node id, outlet node, downstream node",
    "junction_id": "node, node name, at node",
    "x": "lon, long, lng, longitude, easting, x coordinate, x coord",
    "y": "lat, latitude, northing, y coordinate, y coord",
    "elevation": "altitude, height",
    "p_max": "mop, maop, max operating pressure",
    "slack_pressure": "fixed pressure",
    "h2_min": "min h2 share",
    "h2_max": "max h2 share, h2 limit",
    "h2_mole_max": "max h2, max h2 share, h2 limit",
    "h2_fraction": "h2",
    "calorific_value_min": "min gcv, min hhv",
    "calorific_value_max": "max gcv, max hhv",
    "gross_calorific_value": "gcv, hhv, higher heating value",
    "relative_density": "specific gravity",
    "diameter": "inner diameter, internal diameter, inside diameter",
    "friction_factor": "friction, darcy friction factor",
    "roughness": "wall roughness",
    "is_bidirectional": "two way, reversible",
    "status": "active, enabled, in service",
    "c_ratio_min": "min ratio, min pressure ratio, min compression ratio",
    "c_ratio_max": "max ratio, max pressure ratio, max compression ratio",
    "power_max": "capacity",
    "offer_price": "price, offer, cost",
    "bid_price": "price, bid",
    "mass_bid_price": "price, bid",
    "injection_min": "min flow, min supply",
    "injection_max": "max flow, max supply, capacity, supply, flow",
    "injection_nominal": "supply, flow",
    "inventory_max": "capacity",
    "energy_max": "max flow, max demand, demand, load, consumption",
    "energy_fixed": "fixed demand, demand, load, consumption",
    "withdrawal_min": "min flow, min demand",
    "withdrawal_max": "max flow, max demand, demand, load, consumption, flow",
    "withdrawal_fixed": "fixed flow, fixed demand, demand, load, consumption, flow",
    "withdrawal_nominal": "demand, load, consumption, flow",
}
"""Besides a field's own words in any order. Fields that share a phrase are told apart by unit."""


def words_in(text: str) -> frozenset[str]:
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z][a-z]|ID$)", " ", unicodedata.normalize("NFKC", text))
    words = re.findall(r"[^\W_]+", spaced.casefold())
    found = {_WORDS.get(word, word) for word in words}
    # "H2 limit" is an upper one, whereas "H2" is what a supplier's gas holds.
    return frozenset(found if found == {"h2", "limit"} else found - _FILLERS)


def table_words(table: str) -> list[str]:
    """What one row of it may be called."""
    return [table.replace("_", " "), *filter(None, _TABLES.get(table, "").split(", "))]


@cache
def plain_tables() -> dict[str, str]:
    """The table for each name of a sheet, which has only letters."""
    found = {"timeseries": "series"}
    for table in table_names():
        for word in table_words(table):
            plural = f"{word[:-1]}ies" if word.endswith("y") else f"{word}s"
            found |= {each.replace(" ", ""): table for each in (word, plural)}
    return found


@cache
def plain_fields(table: str) -> dict[frozenset[str], list[str]]:
    """The fields that each set of words could stand for. The table's name may be among them."""
    own = [words_in(word) for word in table_words(table)]
    found: dict[frozenset[str], list[str]] = {}
    for name in fields(table):
        phrases = [name, *filter(None, _PHRASES.get(name, "").split(", "))]
        for words in map(words_in, phrases):
            for each in (words, *(words | more for more in own)):
                if name not in found.setdefault(each, []):
                    found[each].append(name)
    for words in own:
        for more in ("", "id", "no", "number"):
            found.setdefault(words | words_in(more), ["id"])
        found.setdefault(words | {"name"}, ["name"])
    return found
