"""A device as the files of an overlay on the loss ruleset."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fitrules.api.ruleset import Ruleset, plan_of
from fitrules.authoring.devices.device import CHARACTERISTICS, DeviceData, Numbers, rounded
from fitrules.base.language import Message, in_every_language
from fitrules.core.formula.types import Spec

FORMAT = {"format_version": 2}
_ASSUMPTIONS = ("no-recovery", "one-temperature")


def manifest_of(device: DeviceData, id: str, version: str, files: Mapping[str, str]) -> Spec:
    maker = {"publisher": device.maker} if device.maker else {}
    sources = [
        {"title": Path(file).name, **maker, "note": f"sha256:{digest}"} for file, digest in files.items()
    ]
    roles = {f"{chip}_network": _network_name(device, chip) for chip in device.networks}
    title = " ".join(filter(None, (device.maker, device.name))) or id
    found = {"id": id, "version": version, "title": {"en": title}, "sources": sources, "roles": roles}
    return FORMAT | {field: value for field, value in found.items() if value}


def changes_of(device: DeviceData, base: Ruleset) -> Iterator[Spec]:
    reason, document = _reason(device), plan_of(base).document
    for function, formula in device.formulas.items():
        source = {"source": device.origins[function]} if function in device.origins else {}
        yield {"change": f"functions/{function}", "set": {"formula": formula, **source}, "reason": reason}
    stated = {name: f"{value:g}" for name, value in device.ratings.items()}
    if "igbt_drop" in device.formulas:
        stated["switch_type"] = repr(device.switch_type)
    for name, formula in stated.items():
        no_default = {"default": None} if "default" in document["inputs"][name] else {}
        yield {"change": f"inputs/{name}", "set": {**no_default, "fallback": formula}, "reason": reason}
    for name, spec in device.inputs.items():
        if name in document["inputs"] and "fallback" in spec:
            no_default = {"default": None} if "default" in document["inputs"][name] else {}
            yield {
                "change": f"inputs/{name}",
                "set": {**no_default, "fallback": spec["fallback"]},
                "reason": reason,
            }
    if examples := [f"examples/{name}" for name in document["examples"]]:
        yield {"remove": examples, "reason": reason}


def files_of(device: DeviceData, base: Ruleset) -> dict[str, Spec]:
    """The topic file and the tables, by their path in the folder."""
    own_inputs = {name: spec for name, spec in device.inputs.items() if name not in plan_of(base).items}
    sections: dict[str, dict[str, Any]] = {
        "parameters": device.parameters,
        "inputs": own_inputs,
        "rules": dict(_showing_rules(device)),
        "checks": dict(_temperature_checks(device)),
        "caveats": dict(_caveats(device)),
    }
    tables = {name: grid.as_table() for name, grid in device.grids.items()}
    tables |= {_network_name(device, chip): _network_table(*terms) for chip, terms in device.networks.items()}
    reason = {"reason": _reason(device)}
    topic = {
        name: {key: spec | reason for key, spec in items.items()} for name, items in sections.items() if items
    }
    return {"device.json": FORMAT | topic} | {
        f"tables/{name}.json": {**FORMAT, **table, **reason} for name, table in tables.items()
    }


def _caveats(device: DeviceData) -> Iterator[tuple[str, Spec]]:
    """What the files left to be assumed stands in every result, since few readers saw the import."""
    texts = dict.fromkeys(notice.message for notice in device.warnings if notice.code in _ASSUMPTIONS)
    for number, text in enumerate(texts, 1):
        sentence = Message("device.assumed", text=text)
        yield f"assumed_on_import_{number}", {"text": in_every_language(sentence)}


def _reason(device: DeviceData) -> str:
    return device.name or "-"


def _network_name(device: DeviceData, chip: str) -> str:
    is_shared = device.switch_type == "mosfet" and "igbt" in device.networks
    return "switch_network" if chip == "igbt" or is_shared else "diode_network"


def _network_table(resistances: Numbers, time_constants: Numbers) -> dict[str, Any]:
    terms = enumerate(zip(resistances, time_constants, strict=True), 1)
    return {
        "label": in_every_language(Message("device.network")),
        "columns": {
            "rth": {"label": in_every_language(Message("device.resistance")), "unit": "K/W", "min": 0},
            "tau": {"label": in_every_language(Message("device.time-constant")), "unit": "s", "min": 0},
        },
        "rows": [{"key": str(number), "rth": rounded(r), "tau": rounded(tau)} for number, (r, tau) in terms],
    }


def _showing_rules(device: DeviceData) -> Iterator[tuple[str, dict[str, Any]]]:
    """So that `explain` gives a drop or an energy at any point, to hold against the datasheet."""
    for function in device.formulas:
        one = CHARACTERISTICS[function]
        arguments = ["current", *["dc_voltage"] * one.is_energy, f"{one.chip}_temp"]
        formula = f"{function}({', '.join(arguments)})"
        yield (
            f"angles.{one.rule}",
            {"label": in_every_language(one.label), "unit": one.unit, "formula": formula},
        )


def _temperature_checks(device: DeviceData) -> Iterator[tuple[str, dict[str, Any]]]:
    for chip, temp in device.hottest_tested.items():
        message = in_every_language(Message("device.beyond-measurements", temp=temp))
        check = {"require": f"{chip}_temp <= {temp:g}", "severity": "warning", "message": message}
        yield f"angles.{chip}_beyond_measurements", check | {"field": f"{chip}_temp"}
