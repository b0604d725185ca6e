"""The options that commands share."""

from pathlib import Path
from typing import Any

from fitrules.analysis.converter.source import is_design
from fitrules.api.opening import ruleset_named_by
from fitrules.api.ruleset import Ruleset, load
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import LANGUAGES
from fitrules.base.text import pairs
from fitrules.cli.command import Option
from fitrules.cli.parsers import numbers
from fitrules.io.fields import column_choices, row_numbers

LANG = Option("lang", "--lang", "", "help.lang", LANGUAGES, "en")
FORMAT = Option("format", "--format", "", "help.format", ("table", "json", "csv", "markdown"), "table")
OUTPUT = Option("output", "-o --output", "FILE", "help.output", Path)
PLOT = Option("plot", "--plot", "FILE", "help.plot", Path)
PRINTING = (LANG, FORMAT, OUTPUT)

REF = Option("ref", "", "REF", "help.ref", required=True)
SEARCH_PATH = Option("search_path", "--search-path", "FOLDER", "help.search-path", Path, repeats=True)

CASE = Option("case", "", "[CASE]", "help.case", Path)
CASE_OR_DESIGN = Option("case", "", "[CASE]", "help.case-or-design", Path)
RULESET = Option("ruleset", "--ruleset", "REF", "help.ref")
TABLES = Option("tables", "--table", "ENTITY=FILE", "help.table", repeats=True, parse=pairs)
SET = Option("set", "--set", "NAME=VALUE", "help.set", repeats=True, parse=pairs)
SKIP = Option(
    "on_error", "--skip-bad-rows", "", "help.skip", bool, parse=lambda _, skip: "skip" if skip else "raise"
)
SHOW = Option("outputs", "--show", "ADDRESS", "help.show-output", repeats=True)

READING = (
    Option(
        "columns",
        "--column",
        "INPUT=HEADER",
        "help.column",
        repeats=True,
        parse=lambda _, p: column_choices(p),
    ),
    Option("sheet", "--sheet", "NAME", "help.sheet"),
    Option("encoding", "--encoding", "NAME", "help.encoding"),
    Option("decimal", "--decimal", "MARK", "help.decimal"),
    Option("ignore", "--ignore-column", "HEADER", "help.ignore", repeats=True),
    Option("where", "--where", "HEADER=VALUE", "help.where", repeats=True),
    Option("header_row", "--header-row", "[ENTITY=]ROW", "help.header-row", repeats=True, parse=row_numbers),
    Option("first_row", "--first-row", "[ENTITY=]ROW", "help.first-row", repeats=True, parse=row_numbers),
    Option("last_row", "--last-row", "[ENTITY=]ROW", "help.last-row", repeats=True, parse=row_numbers),
)
CASE_INPUTS = (TABLES, SET, *READING, SEARCH_PATH)

SERIES = Option("series", "", "SERIES", "help.series", Path, required=True)
SERIES_READING = (
    Option("time_step", "--time-step", "SECONDS", "help.time-step", float),
    Option("max_step", "--max-step", "SECONDS", "help.max-step", float),
    Option("rth", "--rth", "R1,R2,...", "help.rth", parse=numbers),
    Option("tau", "--tau", "T1,T2,...", "help.tau", parse=numbers),
    Option("coolant_temp", "--coolant-temp", "CELSIUS", "help.coolant-temp", float),
    *READING,
)

RESULTS = Option("results", "", "RESULTS", "help.results", Path, required=True)
MODEL = Option("ruleset", "--ruleset", "REF", "help.model", required=True)
PROCEDURE = Option("ruleset", "--ruleset", "REF", "help.procedure")
GROUPING = (
    Option("confidence", "--confidence", "PERCENT", "help.confidence", float, 90),
    Option("by", "--by", "COLUMN", "help.by"),
    Option("only", "--only", "GROUP", "help.only-group", repeats=True),
    Option("competing", "--competing", "", "help.competing", bool),
    Option("running", "--running", "WORD", "help.running", repeats=True),
)


def residue(default: str) -> Option:
    return Option("residue", "--residue", "", "help.residue", ("half", "repeat"), default)


def ruleset_and_case(options: dict[str, Any]) -> tuple[Ruleset, Any]:
    """Takes from `options` the case, and the ruleset of --ruleset or else the one that the case names."""
    ruleset, case = options.pop("ruleset", None), options.pop("case", None)
    if ruleset is None and case is None:
        raise InputError(Notice("usage.no-case"))
    opened, ref = (case, ruleset) if ruleset is not None else ruleset_named_by(case)
    return load(ref, search_path=options.pop("search_path", ())), opened


def studied(options: dict[str, Any]) -> tuple[Any, Any]:
    """The first two arguments of a study: a design and nothing, or else `ruleset_and_case`."""
    if options.get("ruleset") is None and "case" in options and is_design(options["case"]):
        options.pop("ruleset", None)
        return options.pop("case"), None
    search_path = options.get("search_path", ())
    found = ruleset_and_case(options)
    options["search_path"] = search_path
    return found


def with_foster_network(options: dict[str, Any]) -> dict[str, Any]:
    from fitrules.analysis.wearout.foster import FosterNetwork

    rth, tau = options.pop("rth", None), options.pop("tau", None)
    if (rth is None) != (tau is None):
        raise InputError(Notice("usage.half-a-network"))
    return options | {"foster": FosterNetwork(rth, tau)} if rth else options
