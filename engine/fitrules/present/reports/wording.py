"""A report's own words in each language. All other text comes from the ruleset or the user."""

import re

from fitrules.base.errors import InputError, Notice
from fitrules.base.wording import say

LANGUAGES = ("en", "zh")
_CHINESE_UNITS = {"years": "年", "cycles": "次"}
_CHINESE_CLAUSES = {"Eq.": "式", "Table": "表", "Figure": "图", "Appendix": "附录", "note": "注"}
_CLAUSE_WORD = re.compile(rf"\b({'|'.join(map(re.escape, _CHINESE_CLAUSES))})(?= [A-Z0-9]|[,;]|$)")


class Words:
    """Call it with an English text, and the values for its `{}`."""

    def __init__(self, lang: str) -> None:
        if lang not in LANGUAGES:
            raise InputError(Notice("bad-option", f"must be {' or '.join(LANGUAGES)}, not {lang!r}", "lang"))
        self.lang = str(lang)

    def __call__(self, text: str, *values: object) -> str:
        return say(text, self.lang, *values)

    def sentences(self, *texts: str) -> str:
        return ("" if self.lang == "zh" else " ").join(filter(None, texts))

    def unit(self, unit: str) -> str:
        return _CHINESE_UNITS.get(unit, unit) if self.lang == "zh" else unit

    def clause(self, source: str) -> str:
        """A citation such as `Table 4-2`, as a Chinese publication numbers it."""
        return (
            _CLAUSE_WORD.sub(lambda word: _CHINESE_CLAUSES[word[1]], source) if self.lang == "zh" else source
        )
