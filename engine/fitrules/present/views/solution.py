"""The values at which an output meets its target."""

from collections.abc import Sequence
from typing import Any

from fitrules.analysis.studies.basis import OUTSIDE
from fitrules.analysis.studies.solve import Solution
from fitrules.base.language import Joined, Message
from fitrules.present import charts
from fitrules.present.document import Block, Document, Named, Paragraph, Table, run
from fitrules.present.parts.assumptions import more_rows
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.studies import LISTED, basis_blocks, basis_sheet, plot_block, study_report
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import amount, headed, number, typed, with_unit


def summary(result: Solution) -> Document:
    return Document([_answers(result), *read_in_brief(result.tables_read), *basis_blocks(result.basis)])


def report(result: Solution, command: Sequence[str]) -> Document:
    title = Message("study.solution")
    return study_report(
        result, command, title, [_answers(result), *plot_block(result, title)], {"": result.basis}
    )


def _answers(result: Solution) -> Block:
    table, variable, output = result.table(), result.variable, result.output
    label, rows = variable._label, table.head(LISTED).to_dict("records")
    searched = Message(
        "view.searched", low=number(result.between[0]), high=amount(variable, result.between[1])
    )
    answers: Block
    if len(table) == 1 and not result.along:
        answer = with_unit(_answer(rows[0], variable.address), variable.unit)
        goal = Message("view.gives", output=output.address, target=amount(output, rows[0]["target"]))
        answers = Paragraph(
            run(Named(label, variable.address), " = ", answer, "\n  ", Joined((goal, searched), "clauses"))
        )
    else:
        conditions = [*(quantity.address for quantity in result.along), "target"]
        cells = [
            [*(typed(row[name]) for name in conditions), _answer(row, variable.address), row[OUTSIDE]]
            for row in rows
        ]
        headers = [headed(quantity.address, quantity.unit) for quantity in (*result.along, output, variable)]
        align, title = "n" * len(headers) + "t", run(label, Message("view.comma"), searched)
        answers = Table(
            [*headers, Message("view.outside-validity")], cells, align, title, more_rows(len(table), LISTED)
        )
    return answers


def _answer(row: Any, address: str) -> str:
    value, until = typed(row[address]), typed(row["until"])
    answers = {
        "root": value,
        "flat": Message("view.from-to", low=value, high=until),
        "jump": Message("view.jump-at", value=until),
    }
    return answers.get(row["status"], Message("view.none"))


def sheets(result: Solution, lang: str) -> Sheets:
    return {"solutions": result.table()} | basis_sheet(result, [result.basis], lang)


def plot(result: Solution, lang: str) -> Any:
    return charts.solution_plot(result, lang)
