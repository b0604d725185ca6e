"""The public surface as data. `python -m tests.surface` adds what is new to the stored snapshot."""

import ast
import dataclasses
import inspect
import json
import textwrap
import typing
from pathlib import Path

import fitrules
from fitrules.cli.main import NAMES, PROGRAM, find_command

STORED = Path(__file__).parent / "data" / "surface.json"
CONSTRUCTED = {"FosterNetwork"}
"""The classes that users construct. All others only come back from functions."""


def signature(function):
    """For each parameter: its position, if it can be given by one, and its default, if it has one."""
    found = {}
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            found |= {option: {"default": "None"} for option in _options(function, parameter)}
            continue
        found[name] = {} if parameter.kind is parameter.KEYWORD_ONLY else {"position": position}
        if parameter.default is not parameter.empty:
            found[name]["default"] = repr(parameter.default)
    return found


def _options(function, parameter):
    if function is fitrules.evaluate:
        return signature(fitrules.Ruleset.evaluate).keys() - {"self", "case"}
    annotation = parameter.annotation
    annotation = eval(annotation, function.__globals__) if isinstance(annotation, str) else annotation
    return typing.get_args(annotation)[0].__annotations__


def members(kind):
    """Each public method with its signature, and each public attribute with None."""
    own = [base for base in reversed(kind.__mro__) if base.__module__.startswith("fitrules.")]
    found = {}
    for base in own:
        found |= {
            name: signature(part) if inspect.isfunction(part) else None
            for name, part in vars(base).items()
            if name[0] != "_"
        }
        if dataclasses.is_dataclass(base):
            found |= dict.fromkeys(field.name for field in dataclasses.fields(base))
        elif "__init__" in vars(base):
            nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base.__init__))))
            found |= {
                n.attr: None for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)
            }
    return {name: part for name, part in found.items() if name[0] != "_"}


def _flags(command):
    found, position = {}, 0
    for option in command.options:
        facts = {} if option.required else {"default": repr(option.kind is not bool and option.default)}
        facts |= (
            {f"choice {choice}": True for choice in option.kind} if isinstance(option.kind, tuple) else {}
        )
        facts |= {"repeats": True} if option.repeats else {}
        if option.flag:
            found |= dict.fromkeys(option.flag.split(), facts | {"takes a value": option.kind is not bool})
        else:
            position += 1
            found[f"argument {position}"] = facts
    return found


def current():
    """By dotted name or command: None for an attribute, and the parameters of anything that is called."""
    found = {}
    for name in fitrules.__all__:
        value = getattr(fitrules, name)
        found[name] = signature(value) if inspect.isfunction(value) or name in CONSTRUCTED else None
        if inspect.isclass(value):
            found |= {f"{name}.{member}": part for member, part in members(value).items()}
    commands = {f"fitrules {name}": _flags(find_command(name)) for name in NAMES}
    return found | {"fitrules": _flags(PROGRAM)} | commands


def breaks(promised, now):
    """Each way in which a program written for `promised` could fail with `now`."""
    for name, old in promised.items():
        new = now.get(name)
        if name not in now:
            yield f"{name} is gone"
        elif (old is None) != (new is None):
            yield f"{name} has changed between an attribute and a call"
        elif old is not None:
            for parameter, facts in old.items():
                if parameter not in new:
                    yield f"{name}: {parameter} is gone"
                    continue
                changed = (fact for fact, value in facts.items() if new[parameter].get(fact) != value)
                yield from (f"{name}: {parameter} has changed its {fact}" for fact in changed)
            required = (
                parameter for parameter in new if parameter not in old and "default" not in new[parameter]
            )
            yield from (f"{name}: {parameter} is new and required" for parameter in required)


def stored():
    return json.loads(STORED.read_text(encoding="utf-8"))


if __name__ == "__main__":
    surface = current()
    if faults := list(breaks(stored() if STORED.exists() else {}, surface)):
        raise SystemExit("\n".join(faults))
    lines = (f"  {json.dumps(name)}: {json.dumps(surface[name], sort_keys=True)}" for name in sorted(surface))
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
