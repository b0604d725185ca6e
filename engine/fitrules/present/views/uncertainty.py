"""The spread of outputs over random samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fitrules.analysis.studies.uncertainty import Spread, Uncertainty, named_percentiles
from fitrules.base.language import Message
from fitrules.present import charts
from fitrules.present.document import Document, Named, Notes, Paragraph, Table
from fitrules.present.parts.frames import Sheets
from fitrules.present.parts.studies import basis_blocks, basis_sheet, plot_block, study_report
from fitrules.present.parts.tables_read import read_in_brief
from fitrules.present.phrases import rounded, unit_name


def summary(result: Uncertainty) -> Document:
    meanings = _meanings(result)
    # The meaning of the B-lives states the failure probability already.
    basis = replace(result.basis, failure_probability=None) if meanings else result.basis
    tables = [table for spread in result.outputs.values() for table in _tables(spread, result)]
    samples = Message("view.samples-and-seed", samples=f"{result.samples:,}", seed=result.seed)
    return Document(
        [*tables, Paragraph(samples), *read_in_brief(result.tables_read), *basis_blocks(basis, meanings)]
    )


def report(result: Uncertainty, command: Sequence[str]) -> Document:
    title = Message("study.uncertainty")
    tables = [table for spread in result.outputs.values() for table in _tables(spread, result)]
    notes = [
        Message("view.samples-and-seed", samples=f"{result.samples:,}", seed=result.seed),
        *_meanings(result),
    ]
    return study_report(
        result, command, title, [*plot_block(result, title), *tables, Notes(notes)], {"": result.basis}
    )


def _meanings(result: Uncertainty) -> list[str]:
    return [*dict.fromkeys(spread.b_life_meaning for spread in result.outputs.values() if spread.b_lives)]


def _tables(spread: Spread, result: Uncertainty) -> Iterator[Table]:
    def brief(value: float | None) -> str:
        return "?" if value is None else rounded(value, 4)

    rows = [
        [name, brief(found.value), Message("view.from-to", low=brief(found.lower), high=brief(found.upper))]
        for name, found in named_percentiles(spread).items()
    ]
    rows += [[Message("view.mean"), brief(spread.mean), ""], [Message("view.sd"), brief(spread.sd), ""]]
    headers = [
        "",
        unit_name(spread.output.unit) or Message("view.value-lower"),
        Message("view.sampling-error"),
    ]
    yield Table(headers, rows, "tnt", Named(spread.output._label, spread.output.address))
    ranking = [[name, result.distributions[name], f"{value:+.3f}"] for name, value in spread.ranking.items()]
    yield Table((), ranking, "ttn", Message("view.matters-most", method=result.ranking_method))


def sheets(result: Uncertainty, lang: str) -> Sheets:
    notes = [Message("view.samples-and-seed", samples=result.samples, seed=result.seed), *_meanings(result)]
    tables = {"statistics": result.table(), "ranking": result.ranking()}
    return tables | basis_sheet(result, [result.basis], lang, notes)


def plot(result: Uncertainty, lang: str) -> Any:
    return charts.uncertainty_plot(result, lang)
