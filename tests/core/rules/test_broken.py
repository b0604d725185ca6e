"""Each folder in broken/ is a ruleset with one fault, and expected.txt holds what must be said of it."""

import doctest
from pathlib import Path

import pytest

from tests.core.rules.messages import messages

BROKEN = Path(__file__).parent / "broken"


@pytest.mark.parametrize("folder", sorted(BROKEN.iterdir()), ids=lambda folder: folder.name)
def test_it_gives_its_message(folder):
    expected, found = (folder / "expected.txt").read_text(encoding="utf-8"), messages(folder)
    assert expected.strip()
    # A message that ends in ... goes on in a library's words.
    if not (
        expected.endswith("...\n") and doctest.OutputChecker().check_output(expected, found, doctest.ELLIPSIS)
    ):
        assert found == expected


def test_validate_exits_with_1_and_eval_with_2(cli):
    folder = BROKEN / "rule-cycle"
    checked, evaluated = cli("validate", folder), cli("eval", "--ruleset", folder)
    assert (checked.code, evaluated.code, evaluated.out) == (1, 2, "")
    assert "y -> a -> b -> y" in checked.out
    assert "y -> a -> b -> y" in evaluated.err
