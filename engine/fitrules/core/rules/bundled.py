"""Where the rulesets and schemas that ship with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries them inside the package; in a checkout they stand beside engine/.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]

RULESETS = _ROOT / "rulesets"
SCHEMAS = _ROOT / "schemas"
