"""Finds English that was left in a Chinese text."""

import re

# Names, units and formulas are written in Latin letters too. A sentence has these small words between others.
_SMALL = (
    "a an are as at be by cannot do does for from has have is it its must no of on than that the this to with"
)
_RUN = re.compile(r"(?<![\w.@/-])[A-Za-z][a-z]*(?:,? [A-Za-z][a-z]*){2,}(?![\w.@/(-])", re.ASCII)


def english_in(text):
    small = set(_SMALL.split())
    return [run for run in _RUN.findall(text) if small & set(run.lower().replace(",", "").split())]
