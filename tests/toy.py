"""A ruleset from an unrelated field, with entities of its own: the yearly cost of a fleet of lorries."""

import copy
import json


def labelled(items):
    return {name: {"label": {"en": name.rpartition(".")[2]}, **spec} for name, spec in items.items()}


BY_SEASON = ["inputs", "seasons", "lorries", "lorries@seasons"]
TOPIC = {
    "entities": labelled(
        {
            "seasons": {"axis": True, "required": True},
            "depots": {},
            "lorries": {"required": True},
            "trailers": {"parent": "lorries", "parent_field": "lorry"},
            "tyres": {"parent": "trailers", "parent_field": "trailer"},
        }
    ),
    "parameters": labelled({"flat_rent": {"value": 500}, "paid_days": {"value": 100}}),
    "inputs": labelled(
        {
            "seasons.days": {"min": 0},
            "seasons.daily_km": {"min": 0, "unit": "km", "at": BY_SEASON},
            "depots.area": {"min": 0, "at": ["depots"]},
            "lorries.fuel": {"type": "choice", "choices": "fuels", "default": "diesel"},
            "lorries.depot": {"type": "reference", "to": "depots"},
            "lorries.age": {"min": 0},
            "lorries.lease": {"min": 0},
            "lorries.months": {"type": "integer", "min": 0},
            "lorries.extras": {"type": "list", "choices": "options", "default": []},
            "trailers.fee": {"at": ["trailers"]},
            "tyres.price": {"at": ["tyres"]},
        }
    ),
    "rules": labelled(
        {
            "depots.rent": {"formula": "2 * area"},
            "lorries.fuel_cost": {"formula": "at_most(days, paid_days) * daily_km * fuels[fuel].price"},
            "lorries.rent": {
                "given": {"min": 0},
                "first_of": [
                    {"method": "lease", "formula": "lease * months"},
                    {"method": "depot", "formula": "depot.rent"},
                    {"method": "flat", "formula": "flat_rent", "default": True},
                ],
            },
            "lorries.driving": {"formula": "sum(seasons, fuel_cost)"},
            "lorries.standing": {"formula": "rent + taxes[age].tax + total(options.price, extras)"},
            "lorries.towing": {"formula": "sum(trailers, fee) + sum(tyres, price)"},
            "lorries.cost": {"formula": "driving + standing + towing"},
            "cost": {"formula": "sum(lorries, cost)"},
        }
    ),
    "breakdowns": labelled(
        {
            "kind": {
                "of": "lorries.cost",
                "terms": [
                    {"name": name, "label": {"en": name}, "value": f"lorries.{name}"}
                    for name in ("driving", "standing", "towing")
                ],
            }
        }
    ),
}
PRICE = labelled({"price": {}})
TABLES = labelled(
    {
        "fuels": {"columns": PRICE, "rows": [{"key": "diesel", "price": 0.5}, {"key": "gas", "price": 0.25}]},
        "options": {"columns": PRICE, "rows": [{"key": "crane", "price": 70}, {"key": "bed", "price": 3}]},
        "taxes": {
            "kind": "bands",
            "columns": labelled({"tax": {}}),
            "rows": [
                {"key": "new", "from": 0, "up_to": 5, "tax": 10},
                {"key": "old", "above": 5, "below": 30, "tax": 40},
            ],
        },
    }
)
CASE = {
    "seasons": [
        {"name": "summer", "days": 120, "daily_km": 10},
        {"name": "winter", "days": 50, "daily_km": 4},
    ],
    "depots": [{"name": "North", "area": 30}],
    "lorries": [
        {
            "name": "A",
            "age": 5,
            "depot": "North",
            "extras": ["crane", "bed"],
            "trailers": [{"name": "T", "fee": 7, "tyres": [{"price": 1}, {"price": 2}]}, {"fee": 8}],
        },
        {"name": "B", "age": 6, "fuel": "gas", "seasons": {"winter": {"daily_km": 20}}},
    ],
}
# A: (100 * 10 + 50 * 4) * 0.5 + (60 + 10 + 73) + (15 + 3); B: (100 * 10 + 50 * 20) * 0.25 + (500 + 40).
COSTS = [761, 1040]


def case(**changes):
    """The case, with fields of lorry B changed."""
    changed = copy.deepcopy(CASE)
    changed["lorries"][1] |= changes
    return changed


def write(folder, outputs=(), roles=None, **sections):
    """Write the ruleset, with more items and outputs, and return its folder."""
    topic = copy.deepcopy(TOPIC)
    for section, items in sections.items():
        topic.setdefault(section, {}).update(items if section in ("checks", "validity") else labelled(items))
    names = ["cost", "lorries.cost", *outputs]
    manifest = {"id": "fleet", "version": "0.1.0", "title": {"en": "Fleet"}, "roles": roles or {}}
    manifest["outputs"] = [name if isinstance(name, dict) else {"name": name} for name in names]
    files = {"ruleset": manifest, "fleet": topic} | {f"tables/{name}": TABLES[name] for name in TABLES}
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps({"format_version": 1, **content}), "utf-8")
    return folder
