"""A made-up life ruleset that shares no name with the bundled ones."""

import json


def bearing_life(folder, *, per_row=True, margin=None):
    """hours = rating / force ** kinds[kind].power, for each row of `duties` or for the whole case."""
    home = "duties." if per_row else ""
    label = {"label": {"en": "Made up"}}
    formula = "rating / force ** kinds[kind].power"
    topic = {
        "entities": {"duties": label} if per_row else {},
        "parameters": {"rating": {"value": 1e6, "above": 0, **label}},
        "inputs": {
            f"{home}force": {"unit": "kN", "above": 0, "label": {"en": "Force"}},
            f"{home}kind": {"type": "choice", "choices": "kinds", "label": {"en": "Kind"}},
        },
        "rules": {f"{home}endurance": {"unit": "h", "formula": formula + (margin or ""), **label}},
    }
    roles = {"life": f"{home}endurance"}
    if margin:
        topic["parameters"]["allowance"] = {"value": 0.5, **label}
        roles["margin"] = "allowance"
    files = {
        "ruleset.json": {
            "id": "bearing-life",
            "version": "1.0.0",
            "title": label["label"],
            "outputs": [{"name": f"{home}endurance"}],
            "roles": roles,
        },
        "model.json": topic,
        "tables/kinds.json": {
            "columns": {"power": label},
            "rows": [{"key": "ball", "power": 2}, {"key": "roller", "power": 2}],
            **label,
        },
    }
    (folder / "tables").mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_text(json.dumps({"format_version": 1, **content}))
    return folder
