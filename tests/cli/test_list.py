import fitrules


def listed(cli, *arguments):
    found = cli("list", "--format", "json", *arguments).json["rulesets"]
    return [entry["version"] for entry in found if entry["id"] == "lesit"]


def test_it_shows_the_newest_of_each_and_the_drafts_after_it(cli, tmp_path):
    fitrules.new_ruleset("lesit", version="2.0.0", folder=tmp_path / "next")
    assert listed(cli) == ["1.1.0"]
    assert listed(cli, "--search-path", tmp_path) == ["1.1.0", "2.0.0"]
    assert listed(cli, "--all") == ["1.0.0", "1.1.0"]
    assert "lesit@1.0.0" in [entry.ref for entry in fitrules.list_rulesets()]


def test_the_screen_says_how_to_see_the_rest(cli):
    assert "list --all" in cli("list").out
    assert "list --all" not in cli("list", "--all").out
