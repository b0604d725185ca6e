from typing import Any

import fitrules
from fitrules.cli import options as shared
from fitrules.cli.command import command
from fitrules.cli.output import Output


@command(shared.REF, shared.SEARCH_PATH, *shared.PRINTING, example="our-rules/1.0.0")
def run(out: Output, ref: str, **options: Any) -> int:
    found = fitrules.validate(ref, **options)
    out.emit(found, ref=ref)
    return int(not found.ok)
