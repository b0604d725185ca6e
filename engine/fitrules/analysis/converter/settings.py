"""Addresses in a design, such as `stages[inverter].thermal.sink.rth`, and values set by them."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fitrules.analysis.converter.causes.curve import SCATTER
from fitrules.analysis.converter.causes.owner import cause_rulesets, rulesets_of
from fitrules.analysis.converter.design import LISTS, Design, checked, copied
from fitrules.analysis.converter.life import knows, models_of
from fitrules.analysis.converter.schema import resolved, schema_of
from fitrules.api.ruleset import plan_of
from fitrules.base.errors import InputError, Notice
from fitrules.base.text import plain_number, suggestion
from fitrules.core.cases.changes import OPERATIONS, on_top, split_change
from fitrules.core.cases.vocabulary import Vocabulary

_STEP = re.compile(r"(\w+)(?:\[(.+?)\])?(?:\.(?=\w)|$)", re.DOTALL)
_TERMS = ("rth", "tau")
_CLIMATE = ("ambient_temp", "humidity", "daily_swing", "altitude")


@dataclass(frozen=True)
class _Place:
    holder: Any
    key: Any
    schema: Mapping[str, Any]


def with_settings(design: Design, settings: Mapping[str, Any]) -> Design:
    """A copy of the design with these values. An address that names no row reaches every row."""
    if not settings:
        return design
    devices = {stage: dict(values) for stage, values in design.device_settings.items()}
    changed = replace(
        design,
        content=copied(design.content),
        settings={**design.settings, **settings},
        device_settings=devices,
        weather_changes=list(design.weather_changes),
    )
    # A ruleset that is set decides which names the others may have.
    for address in sorted(
        settings,
        key=lambda text: (not str(text).endswith(("device", "ruleset")), bool(split_change(text)[1])),
    ):
        plain, sign = split_change(address)
        for place in _places(changed, devices, plain):
            if sign and place.holder is changed.content.get("climate") and _is_column(place):
                changed.weather_changes.append((place.key, sign, _amount(settings[address], address)))
            elif sign:
                is_of_device = any(place.holder is values for values in devices.values())
                _change(place, sign, settings[address], address, is_of_device=is_of_device)
            else:
                _write(place, copied(settings[address], str(place.key)), address)
    return checked(changed)


def schema_at(design: Design, address: str) -> Mapping[str, Any]:
    """What the design's format says of a value; nothing for one of a ruleset."""
    return _places(replace(design, content=copied(design.content)), {}, address)[0].schema


def _places(design: Design, devices: dict[str, dict[str, Any]], address: str) -> list[_Place]:
    text, schema = str(address).strip(), schema_of(None)
    first = _STEP.match(text)
    if first and first[1] in schema["properties"]:
        found = list(_Walk(design, devices, address).within(design.content, schema, text))
    elif text in _CLIMATE and (text == "altitude" or design.content.get("climate", {}).keys() - {"altitude"}):
        found = list(_Walk(design, devices, address).within(design.content, schema, f"climate.{text}"))
        found += [
            _Place(devices.setdefault(stage["name"], {}), text, {})
            for stage in design.content["stages"]
            if text in given_names(design, stage)
        ]
    else:
        found = _anywhere(design, devices, address, "stages") or _anywhere(
            design, devices, address, "profiles"
        )
    if not found:
        raise _unknown(address, text, [*schema["properties"], *_names(design, design.content["stages"])])
    return found


def given_names(design: Design, stage: Mapping[str, Any]) -> set[str]:
    """The inputs of a stage's device that it, a setting or any profile gives."""
    device = design.ruleset(stage["device"])
    names = [*stage.get("inputs", {}), *design.device_settings.get(stage["name"], {})]
    for spec in design.content.get("profiles", ()):
        names += [*spec.get("inputs", {}), *design.profile(spec, device, stage.get("columns", {})).trial]
    return {Vocabulary.of(plan_of(device), None).column(name) or name for name in names}


def _anywhere(design: Design, devices: dict[str, dict[str, Any]], address: str, key: str) -> list[_Place]:
    """An address that leaves out its start, in every stage or profile that has such a value."""
    found, walk = [], _Walk(design, devices, address)
    for row in design.content.get(key, ()):
        found += walk.in_row(row, key, str(address).strip())
    return found


class _Walk:
    def __init__(self, design: Design, devices: dict[str, dict[str, Any]], address: str) -> None:
        self._design, self._devices, self._address = design, devices, address

    def in_row(self, row: dict[str, Any], key: str, text: str) -> list[_Place]:
        """In a stage, a bare name may be of its device, of its thermal path or of one of its causes."""
        schema = schema_of(key)
        step = _STEP.match(text)
        name, fields = step[1] if step else "", schema["properties"]
        # `humidity` is both an input of the device and, with more after it, a cause of failure.
        is_input = key == "stages" and knows(
            self._design.ruleset(row["device"]), text.removeprefix("inputs.")
        )
        if is_input:
            return [_Place(self._devices.setdefault(row["name"], {}), text.removeprefix("inputs."), {})]
        if name in fields and not (key == "stages" and text.startswith("inputs.")):
            return list(self.within(row, schema, text))
        if key != "stages":
            return []
        if name in resolved(fields["thermal"])["properties"]:
            return list(self.within(row, schema, f"thermal.{text}"))
        if text in SCATTER:
            lives = (kind for kind in ("power_cycling", "humidity") if kind in row)
            return [place for kind in lives for place in self.within(row, schema, f"{kind}.{text}")]
        if any(knows(model, text) for model in models_of(self._design, row)):
            cycling = row["power_cycling"]
            own = [part for part in cycling.values() if isinstance(part, dict) and text in part]
            return [_Place(part, text, {}) for part in (cycling.setdefault("inputs", {}), *own)]
        kinds = (kind for kind, ruleset in cause_rulesets(self._design, row) if knows(ruleset, text))
        return [_Place(row[kind].setdefault("inputs", {}), text, {}) for kind in list(kinds)]

    def within(self, holder: Any, schema: Mapping[str, Any], text: str) -> Iterator[_Place]:
        if "properties" not in schema:
            yield _Place(holder, text, {})
            return
        step = _STEP.match(text)
        if not step or step[1] not in schema["properties"]:
            raise _unknown(self._address, step[1] if step else text, list(schema["properties"]))
        key, row, rest, inner = step[1], step[2], text[step.end() :], resolved(schema["properties"][step[1]])
        if key in LISTS and rest:
            rows = self._rows(holder.get(key, []), row)
            found = [place for one in rows for place in self.in_row(one, key, rest)]
            if not found:
                names = _names(self._design, rows) if key == "stages" else list(schema_of(key)["properties"])
                raise _unknown(self._address, rest.removeprefix("inputs."), names)
            yield from found
        elif row is not None:
            terms = holder.get(key)
            if rest or not isinstance(terms, list):
                raise InputError(Notice("address.design-no-list", where=self._address, name=key))
            yield _Place(terms, self._number(terms, row), {})
        elif not rest:
            yield _Place(holder, key, inner)
        else:
            if not isinstance(holder.setdefault(key, {}), dict):
                if "rth" not in inner.get("properties", ()):
                    raise InputError(Notice("address.design-no-parts", where=self._address, name=key))
                holder[key] = {"rth": holder[key]}
            yield from self.within(holder[key], inner, rest)

    def _rows(self, rows: list[Any], name: str | None) -> list[Any]:
        if name is None:
            return rows
        return [row for row in rows if row["name"] == name] or [rows[self._number(rows, name)]]

    def _number(self, rows: list[Any], name: str) -> int:
        if re.fullmatch("#[0-9]{1,9}", name) and 1 <= int(name[1:]) <= len(rows):
            return int(name[1:]) - 1
        names = [row["name"] if isinstance(row, dict) else f"#{number}" for number, row in enumerate(rows, 1)]
        raise _unknown(self._address, name, names)


def _write(place: _Place, value: Any, address: str) -> None:
    """One number for the terms of `rth` is their new sum: each keeps its share and its time constant."""
    is_typed = isinstance(place.holder, list) or place.schema.get("type", "string") != "string"
    if isinstance(value, str) and is_typed:
        value = _parsed(value)
    old = place.holder.get(place.key) if place.key in _TERMS else None
    if isinstance(old, list) and isinstance(value, int | float) and not isinstance(value, bool):
        if len(old) > 1 and (place.key == "tau" or not sum(old)):
            raise InputError(Notice("address.design-terms", where=address, count=len(old)))
        value = [value * term / sum(old) for term in old] if len(old) > 1 else [value]
    if value is None and isinstance(place.holder, dict):
        place.holder.pop(place.key, None)
    else:
        place.holder[place.key] = value


def _is_column(place: _Place) -> bool:
    return place.key in ("ambient_temp", "humidity") and place.key not in place.holder


def _amount(amount: Any, address: str) -> float:
    if (number := plain_number(str(amount))) is None:
        raise InputError(Notice("address.design-change", where=address))
    return number


def _change(place: _Place, sign: str, amount: Any, address: str, *, is_of_device: bool) -> None:
    """What a ruleset works out, or takes from a column, it changes itself."""
    old = place.holder[place.key] if isinstance(place.holder, list) else place.holder.get(place.key)
    number = plain_number(amount) if isinstance(amount, str) else amount
    if not place.schema and isinstance(place.holder, dict) and (is_of_device or old is None):
        place.holder.update(on_top(place.holder, place.key + sign, amount if number is None else number))
        return
    if isinstance(old, dict) and "rth" in old:
        place, old = _Place(old, "rth", {}), old["rth"]
    old = sum(old) if place.key == "rth" and isinstance(old, list) else old
    if not all(isinstance(one, int | float) and not isinstance(one, bool) for one in (old, number)):
        raise InputError(Notice("address.design-change", where=address))
    _write(place, OPERATIONS[sign](old, number), address)


def _parsed(text: str) -> Any:
    """A value as it is typed: a number, true or false, JSON, or several with commas between."""
    if (number := plain_number(text)) is not None:
        return number
    try:
        return json.loads(text.lower() if text.isalpha() else text)
    except ValueError:
        return [_parsed(part.strip()) for part in text.split(",")] if "," in text else text


def _names(design: Design, stages: list[Any]) -> list[str]:
    fields = schema_of("stages")["properties"]
    rulesets = [one for stage in stages for one in rulesets_of(design, stage)]
    items = [
        item.name
        for one in rulesets
        for item in plan_of(one).items.values()
        if item.field or item.section == "parameters"
    ]
    return [*fields, *resolved(fields["thermal"])["properties"], *_CLIMATE, *SCATTER, *items]


def _unknown(address: str, name: str, names: list[str]) -> InputError:
    return InputError(Notice("address.design", where=address, name=name, hint=suggestion(name, names)))
