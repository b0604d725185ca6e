"""What --help prints."""

from collections.abc import Mapping, Sequence

from fitrules.base.language import Joined, Message
from fitrules.cli.command import Command, Option
from fitrules.present.document import Document, Paragraph, Table


def program_help(jobs: Mapping[str, Sequence[str]]) -> Document:
    tables = [
        Table((), [(name, Message(f"command.{name}")) for name in names], "wp", Message(job))
        for job, names in jobs.items()
    ]
    usage, about, more = map(Message, ("help.program-usage", "help.about", "help.more"))
    return Document([Paragraph(usage), Paragraph(about), *tables, Paragraph(more)])


def command_help(name: str, command: Command) -> Document:
    arguments = [option for option in command.options if not option.flag]
    flags = [option for option in command.options if option.flag]
    return Document(
        [
            Paragraph(Message("help.usage", words=[name, *(option.metavar for option in arguments)])),
            Paragraph(Message(f"command.{name}")),
            Paragraph(f"fitrules {name} {command.example}", Message("help.example"), is_code=True),
            Table((), [(o.metavar, Message(o.help)) for o in arguments], "wp", Message("help.arguments")),
            Table((), [*map(_flag_row, flags)], "wp", Message("help.options")),
        ]
    )


def _flag_row(option: Option) -> tuple[str, str]:
    value = "|".join(option.kind) if isinstance(option.kind, tuple) else option.metavar
    notes = [
        Message(option.help),
        Message("help.required") if option.required else "",
        Message("help.default", value=option.default) if option.default is not None else "",
    ]
    return f"{option.flag.replace(' ', ', ')} {value}", Joined(notes, "sentences")
