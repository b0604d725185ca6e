"""What a command is made of. Its parameters are named as the arguments of the function that it calls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import click

from fitrules.base.errors import InputError, Notice
from fitrules.base.text import nearest


@dataclass(frozen=True)
class Option:
    """An option, or with no `flag` an argument. `help` is a key of the catalogue."""

    name: str
    flag: str
    metavar: str
    help: str
    kind: Any = str
    """`str`, `int`, `float`, `Path`, `bool` for a switch, or the words to choose from."""
    default: Any = None
    required: bool = False
    repeats: bool = False
    parse: Callable[[str, Any], Any] | None = None
    """Turns the flag and what was typed into the function's argument."""

    def for_click(self) -> click.Parameter:
        kind = click.Choice(self.kind) if isinstance(self.kind, tuple) else self.kind
        given: dict[str, Any] = {"type": kind, "required": self.required}
        if not self.required:
            given["default"] = self.default
        if not self.flag:
            return click.Argument([self.name], nargs=-1 if self.repeats else 1, **given)
        if kind is bool:
            return click.Option([self.flag, self.name], is_flag=True, default=False)
        return click.Option([*self.flag.split(), self.name], multiple=self.repeats, **given)

    @property
    def shown(self) -> str:
        return self.flag.split()[-1] if self.flag else self.metavar


@dataclass(frozen=True)
class Command:
    """`run` takes an `Output` and the options that were given, and may return an exit status."""

    run: Callable[..., int | None]
    options: Sequence[Option]
    example: str
    has_report: bool = False

    def arguments(self, words: Sequence[str]) -> dict[str, Any]:
        """The options that have a value; the function's own defaults stand for the others."""
        parser = click.Command("", params=[o.for_click() for o in self.options], add_help_option=False)
        try:
            context = parser.make_context("", list(words), allow_extra_args=True)
        except click.UsageError as error:
            raise InputError(self._misuse(error)) from None
        if context.args:
            raise InputError(Notice("usage.extra", words=context.args))
        given = ((option, context.params[option.name]) for option in self.options)
        return {
            option.name: option.parse(option.shown, value) if option.parse else value
            for option, value in given
            if value is not None and value != ()
        }

    def _misuse(self, error: click.UsageError) -> Notice:
        flags = {flag: option for option in self.options for flag in option.flag.split()}
        if isinstance(error, click.NoSuchOption):
            if match := nearest(error.option_name, flags):
                return Notice("usage.near-option", flag=error.option_name, match=match)
            return Notice("usage.unknown-option", flag=error.option_name)
        if isinstance(error, click.BadOptionUsage):
            key = "usage.no-value-taken" if flags[error.option_name].kind is bool else "usage.needs-value"
            return Notice(key, flag=error.option_name)
        assert isinstance(error, click.BadParameter) and error.param is not None
        option = next(option for option in self.options if option.name == error.param.name)
        if isinstance(error, click.MissingParameter):
            return Notice("usage.missing", name=option.shown)
        if isinstance(option.kind, tuple):
            return Notice("usage.choice", flag=option.shown, choices=option.kind)
        return Notice("usage.whole-number" if option.kind is int else "usage.number", flag=option.shown)


def command(
    *options: Option, example: str, has_report: bool = False
) -> Callable[[Callable[..., int | None]], Command]:
    if has_report:
        options = (*options, Option("customer_copy", "--customer-copy", "", "help.customer-copy", bool))
    return lambda run: Command(run, options, example, has_report)
