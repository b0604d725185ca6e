from collections.abc import Sequence
from typing import Any

import fitrules
from fitrules.base.serial import versioned
from fitrules.cli import options as shared
from fitrules.cli.command import Option, command
from fitrules.cli.output import Output


@command(
    Option("refs", "", "REF...", "help.refs", required=True, repeats=True),
    Option("check", "--check", "", "help.check", bool),
    shared.SEARCH_PATH,
    *shared.PRINTING,
    example="our-rules/1.0.0",
)
def run(out: Output, refs: Sequence[str], check: bool, **options: Any) -> int:
    # All are checked first, so that a fault in one leaves the others as they were.
    results = [fitrules.format_ruleset(ref, check=True, **options) for ref in refs]
    if not check:
        results = [fitrules.format_ruleset(ref, **options) for ref in refs]
    out.emit(results, data=versioned(rulesets=results))
    return int(check and any(found.changed for found in results))
