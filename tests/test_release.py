"""What a release promises: nothing public disappears or changes, though anything may be added."""

import json
from pathlib import Path

import pytest

import fitrules
from tests import surface

RELEASED = json.loads((Path(__file__).parent / "data/released-rulesets.json").read_text("utf-8"))


@pytest.mark.parametrize("ref", RELEASED)
def test_a_released_ruleset_never_changes(ref):
    found = fitrules.validate(ref)
    assert (found.faults, found.ruleset.hash, found.ruleset.draft) == ((), RELEASED[ref], False)


def test_every_bundled_ruleset_is_released_and_in_canonical_form():
    entries = fitrules.list_rulesets()
    assert {entry.ref for entry in entries} == set(RELEASED)
    assert [
        file for entry in entries for file in fitrules.format_ruleset(entry.path, check=True).changed
    ] == []


def test_the_public_surface_keeps_its_promise():
    assert list(surface.breaks(surface.stored(), surface.current())) == []


def old(case, *, lang="en"): ...


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (lambda case, depth=1, *, lang="en", more=None: 0, None),
        (lambda case=None, lang="en": 0, None),
        (lambda case: 0, "f: lang is gone"),
        (lambda case, *, lang="zh": 0, "f: lang has changed its default"),
        (lambda case, *, lang: 0, "f: lang has changed its default"),
        (lambda *, case, lang="en": 0, "f: case has changed its position"),
        (lambda case, *, lang="en", more: 0, "f: more is new and required"),
    ],
)
def test_additions_pass_and_changes_do_not(new, fault):
    promised, now = {"f": surface.signature(old)}, {"f": surface.signature(new), "g": None}
    assert list(surface.breaks(promised, now)) == ([fault] if fault else [])


def test_a_lost_name_attribute_option_flag_or_choice_is_noticed():
    now = surface.current()
    del now["weibull"], now["Result.ruleset"], now["lifetime"]["time_step"], now["fitrules eval"]["-o"]
    del now["fitrules diff"]["--format"]["choice markdown"]
    now["Lifetime.table"] = None
    assert len(list(surface.breaks(surface.stored(), now))) == 6
