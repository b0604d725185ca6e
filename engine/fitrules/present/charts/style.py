"""What all charts share, whatever draws them."""

import re

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6B4C9A", "#444444")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
INK = "#1F2933"
MUTED = "#7B8794"
GRID = "#E4E7EB"
NAME_SIZE = 8.5
"""Of the names beside bars, in points."""
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_MOST_CHARACTERS = 60
# In ems, rounded up from DejaVu Sans. Any other character is taken to be as wide as a Chinese one.
_WIDTHS = (
    dict.fromkeys("abcdeghknopqsuvxyz0123456789_", 0.64)
    | dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZ", 0.79)
    | dict.fromkeys("frt()[]-/:;", 0.42)
    | dict.fromkeys("ijlIJ .,'", 0.32)
)


def shortened(text: str, limit: int = 40) -> str:
    """A user's text on one line, short enough for a legend or a tick."""
    text = " ".join(NOT_IN_XML.sub(" ", text).split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def name_width(text: str) -> float:
    """In points, at most."""
    return NAME_SIZE * sum(_WIDTHS.get(character, 1) for character in text)


def fitted(name: str, points: float) -> str:
    """A name no wider than `points`. Long names often differ only at one end, so the middle gives way."""
    name = shortened(name, len(name) + 1)
    for kept in range(min(len(name), _MOST_CHARACTERS), 2, -1):
        text = name if kept == len(name) else f"{name[: kept // 3]}…{name[kept // 3 - kept :]}"
        if name_width(text) <= points:
            return text
    return name[:2]
