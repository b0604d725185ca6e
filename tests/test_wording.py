import ast
import re
from pathlib import Path
from string import Formatter

import fitrules
from fitrules.rules.folder import SECTIONS
from fitrules.wording import chinese, say

PACKAGE = Path(fitrules.__file__).parent
# A template's words belong to its workbook, and have a table of their own.
FILES = [file for file in PACKAGE.rglob("*.py") if file.parent.name != "template"]
NODES = [node for file in FILES for node in ast.walk(ast.parse(file.read_bytes()))]
IN_TEMPLATES = {
    text
    for file in PACKAGE.glob("reports/templates/*.html")
    for text in re.findall(r'say\("([^"]*)"', file.read_text(encoding="utf-8"))
}


def test_every_text_has_a_translation_that_keeps_its_values():
    calls = (node for node in NODES if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say")
    said = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    for text in said | IN_TEMPLATES | set(chinese()):
        values = [1000.0 + n for n, part in enumerate(Formatter().parse(text)) if part[1] is not None]
        english, translation = (say(text, lang, *values) for lang in ("en", "zh"))
        assert translation != english
        assert sorted(re.findall(r"100\d", translation)) == sorted(re.findall(r"100\d", english))


def test_every_translation_is_used():
    texts = {node.value for node in NODES if isinstance(node, ast.Constant)}
    texts |= {section.capitalize() for section in SECTIONS}
    assert sorted(set(chinese()) - texts - IN_TEMPLATES) == []
