"""What `what_to_change` does with a step that a design refuses."""

import fitrules
from tests.analysis.converter.designs import design


def ranked(ripple):
    content = design(topology="buck", duty=0.5, current=100, current_ripple=ripple)
    return fitrules.what_to_change(content, output="max_temp")


def test_a_refused_step_is_halved():
    (lever,) = [one for one in ranked(170).levers if one.input.address == "stages[main].current"]
    assert lever.set == {"stages[main].current*": 0.9}


def test_an_input_whose_half_step_is_refused_too_is_named_with_the_reason():
    result = ranked(195)
    (notice,) = [one for one in result.warnings if one.code == "step-refused"]
    assert notice.where == "stages[main].current"
    assert "current_ripple" in notice.message
    assert notice.where not in [one.address for one in result.without_gain]
