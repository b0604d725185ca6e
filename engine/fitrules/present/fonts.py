"""The Chinese glyphs that a page uses, as a font small enough to travel inside it."""

import base64
import io
import re
from functools import lru_cache

# From the CJK radicals up: ideographs, kana, hangul, and their full-width punctuation.
_EAST_ASIAN = re.compile("[\u2e80-\ud7ff\uf900-\uffef\U00020000-\U0003ffff]")
_SIMPLIFIED_CHINESE_FACE = 2
_NAMES_AND_LICENCE = [0, 1, 2, 3, 4, 5, 6, 13, 14]
_ALL_OF_UNICODE = (3, 10)
_UNUSED_TABLES = ["BASE", "GDEF", "GPOS", "GSUB", "VORG", "vhea", "vmtx"]


def embedded_font(text: str) -> str:
    """A WOFF file in base64 with the East Asian characters of `text`, or nothing if it has none."""
    characters = "".join(sorted(set(_EAST_ASIAN.findall(text))))
    return _subset(characters) if characters else ""


@lru_cache(maxsize=4)
def _subset(characters: str) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont
    from noto_cjk_sans_otc import FONT_PATH

    options = subset.Options(hinting=False, desubroutinize=True, name_IDs=_NAMES_AND_LICENCE)
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=characters)
    content = io.BytesIO()
    with FONT_PATH.open("rb") as file:
        font = TTFont(
            file, fontNumber=_SIMPLIFIED_CHINESE_FACE, recalcBBoxes=False, recalcTimestamp=False, lazy=True
        )
        # The subsetter would read these whole before it dropped them.
        for tag in _UNUSED_TABLES:
            del font[tag]
        font["cmap"].tables = [font["cmap"].getcmap(*_ALL_OF_UNICODE)]
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(content)
    return base64.b64encode(content.getvalue()).decode()
