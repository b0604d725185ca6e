from typing import TYPE_CHECKING, Annotated

import typer

from fitrules.api.ruleset import identity_of, plan_of
from fitrules.base.figures import figure
from fitrules.cli import common
from fitrules.cli import lifedata_options as shared
from fitrules.cli.output import emit
from fitrules.cli.result_screen import assumption_sections, paragraphs, ruleset_line
from fitrules.cli.screen import grid, sections

if TYPE_CHECKING:
    from fitrules.analysis.lifedata.planning import AcceleratedTest

UseOption = Annotated[list[str], typer.Option("--use", metavar="NAME=VALUE", help="An input in use.")]
TestOption = Annotated[list[str], typer.Option("--test", metavar="NAME=VALUE", help="An input on test.")]
CycleTimeOption = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Heating plus cooling in one cycle of the test.")
]
DemonstrateOption = Annotated[
    float | None,
    typer.Option(
        metavar="LIFE", help="Test for the equal of this life in use, and not for the predicted life."
    ),
]


def _screen(result: "AcceleratedTest") -> str:
    def shown(condition: dict[str, object]) -> str:
        return ", ".join(f"{name}={value}" for name, value in condition.items())

    rows = [["Acceleration factor", figure(result.acceleration, 4), "", ""]]
    if (hours := result.test_hours) is not None:
        days = f"{figure(hours / 24, 3)} days" if hours >= 48 else ""
        rows.append(["The test takes", figure(hours, 4) if hours < 1e4 else f"{hours:.0f}", "h", days])
    rows.append(["Life in use", figure(result.use_life), result.unit, shown(dict(result.use))])
    rows.append(["Life on test", figure(result.test_life), result.unit, shown(dict(result.test))])
    notes = list(result.caveats().values())
    if (share := result.failure_probability) is not None:
        notes.insert(1, f"By then {share:g} % have failed; testing every unit to failure takes longer.")
    return sections(
        grid(rows, "<>", indent=0),
        *assumption_sections(plan_of(result.ruleset), list(result.defaults), []),
        ("Notes", paragraphs(notes)),
        ruleset_line(identity_of(result.ruleset)),
    )


def command(
    ruleset: shared.ModelOption,
    use: UseOption,
    test: TestOption,
    settings: common.SetOption = None,
    cycle_time: CycleTimeOption = None,
    demonstrate: DemonstrateOption = None,
    search_path: common.SearchPathOption = None,
    format: common.FormatOption = common.Format.table,
    output: common.OutputOption = None,
) -> None:
    """The acceleration factor between use and test, and how long the test takes."""
    from fitrules.analysis.lifedata.planning import plan_test

    result = plan_test(
        ruleset,
        use=common.pairs("--use", use),
        test=common.pairs("--test", test),
        set=common.pairs("--set", settings),
        cycle_time=cycle_time,
        demonstrate=demonstrate,
        search_path=search_path or (),
    )
    emit(
        format,
        output,
        screen=lambda: _screen(result),
        data=result.to_dict,
        tables=lambda: {"plan": result.table()},
        warnings=result.warnings,
    )
