"""An undefined value is blamed on its own rule, whatever went wrong before it on a branch not taken."""

import pytest

import fitrules
from tests.core.rules.device import labelled, model, results

RULES = {"parts.root": labelled(formula="sqrt(x)"), "parts.share": labelled(formula="1 / y if y > 0 else 0")}


@pytest.mark.parametrize(
    "formula", ["root + share", "share + root", "share + root ** y", "share + (1 if root > 1 else 0)"]
)
def test_a_rule_that_is_used_once_is_named(tmp_path, formula):
    folder = model(tmp_path, formula, rules=RULES)
    assert len(results(folder, x=[4, 9], y=[2, 0])) == 2
    with pytest.raises(fitrules.InputError) as caught:
        results(folder, x=[4, -9], y=[2, 0])
    assert [(fault.code, fault.where) for fault in caught.value.problems] == [
        ("not-finite", "parts[#2].root")
    ]


def test_the_power_zero_hides_nothing(tmp_path):
    with pytest.raises(fitrules.InputError, match=r"parts\[#2\].result"):
        results(model(tmp_path, "sqrt(x) ** y"), x=[4, -9], y=[2, 0])
