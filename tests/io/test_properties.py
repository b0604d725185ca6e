"""A change to the form of a table leaves the headline as it was, is refused, or is warned about by name."""

import random
from datetime import datetime, timedelta

import pytest

import fitrules
from tests.io.cases import DESKTOP, codes, parts, weather
from tests.io.samples import text_file

SEEDS = range(2)


def parts_list(draw):
    dies = ["igbt", "power_mos", "igbt", "igbt", "igbt"]
    return [
        ["name", "quantity", "package", "freewheel_diode", "die", "rth_ja", "power"],
        *(
            [
                f"Q{n}",
                draw.randint(1, 12),
                draw.choice(["TO247", "TO220"]),
                "no",
                die,
                draw.randint(2, 5),
                draw.randint(3, 9),
            ]
            for n, die in enumerate(dies, 1)
        ),
    ]


def profile(draw):
    on = draw.randint(500, 4000)
    return [
        [
            "name",
            "hours",
            "powered",
            "Ta",
            "RH",
            "ΔT",
            "循环次数",
            "循环时长",
            "cycle_max_temp",
            "Grms",
            "应用因子",
        ],
        ["night", 8000 - on, "no", draw.randint(5, 20), 70, 5, 365, 10, 25, 0, 1],
        ["day", on, "yes", draw.randint(30, 50), 30, 20, 365, 1, 55, 0.5, 1.9],
        ["repair", 760, "no", 20, 50, 5, 10, 8, 25, 0.1, 3],
    ]


def climate(draw):
    names = ["winter", "spring", "dry summer", "monsoon", "autumn"]
    return [
        ["name", "duration", "ambient_temp", "humidity", "preheating"],
        *(
            [name, draw.randint(200, 3000), draw.randint(0, 35), draw.randint(50, 90), draw.randint(1, 5)]
            for name in names
        ),
    ]


def log(draw):
    minutes = sorted(draw.sample(range(0, 1440, 20), 16))
    return [
        ["time", "ambient_temp", "humidity"],
        *(
            [datetime(2024, 5, 1) + timedelta(minutes=m), draw.randint(10, 30), draw.randint(50, 90)]
            for m in minutes
        ),
    ]


def phases(table):
    return fitrules.evaluate(DESKTOP, tables={"phases": table})


KINDS = {parts_list: parts, profile: phases, climate: weather, log: weather}


@pytest.fixture(
    params=[(kind, seed) for kind in KINDS for seed in SEEDS], ids=lambda p: f"{p[0].__name__}-{p[1]}"
)
def trial(request, tmp_path):
    kind, seed = request.param
    return Trial(kind, random.Random(seed), tmp_path)


class Trial:
    def __init__(self, kind, draw, folder):
        self.kind, self.draw, self.folder = kind, draw, folder
        self.rows = kind(draw)
        clean = self.run(self.rows)
        assert not [notice for notice in clean.warnings if notice.source]
        self.headline = self.headline_of(clean)

    def run(self, rows):
        return KINDS[self.kind](text_file(self.folder, "\n".join(",".join(map(str, row)) for row in rows)))

    def headline_of(self, result):
        return pytest.approx(next(iter(result.outputs.values())), rel=1e-9)

    def is_same(self, result):
        return next(iter(result.outputs.values())) == self.headline

    def check(self, rows, place):
        try:
            result = self.run(rows)
        except fitrules.InputError:
            return
        about = [
            notice
            for notice in result.warnings
            if place in notice.source and notice.code != "ignored-columns"
        ]
        assert self.is_same(result) or about, (rows, codes(result))


def test_a_meaningless_header(trial):
    header, *body = trial.rows
    for at in range(len(header)):
        name = trial.draw.choice(["x7", "Column3", "zq", "列5"])
        trial.check([[*header[:at], name, *header[at + 1 :]], *body], name)


def test_a_preamble_or_a_footer_changes_nothing(trial):
    lines = [
        ["Project", "Drive 7"],
        ["# exported 2024-05-01", "by", "the lab"],
        ["Temperature Units", "C"],
        [],
    ]
    assert trial.is_same(trial.run([*trial.draw.sample(lines, 3), *trial.rows]))
    assert trial.is_same(trial.run([*trial.rows, [], ["Note: checked twice"]]))
    trial.check([*trial.rows, ["End of export"]], f"row {len(trial.rows) + 1}")


def test_a_summary_row(trial):
    header, *body = trial.rows
    columns = [cells if isinstance(cells[0], int | float) else () for cells in zip(*body, strict=True)]
    label = trial.draw.choice(["Year", "Insgesamt", "全部", "Overall"])
    means = [round(sum(cells) / len(cells), 2) if cells else "" for cells in columns]
    for summary in ([sum(columns[1]), *means[2:]], means[1:], [sum(columns[1])]):
        trial.check([*trial.rows, [label, *summary]], f"row {len(trial.rows) + 1}")
        trial.check([header, [label, *summary], *body], "row 2")


def test_an_unrelated_column_changes_nothing(trial):
    draw = trial.draw
    for header, cell in [
        ("Price", lambda: round(draw.uniform(0.1, 30), 2)),
        ("Stock", lambda: draw.randint(0, 500)),
        ("备注", lambda: draw.choice(["", "待确认", "ok"])),
        ("Checked", lambda: draw.choice(["yes", "no"])),
        ("Revised", lambda: f"2023-{draw.randint(1, 12):02}-15"),
    ]:
        at = draw.randint(0, len(trial.rows[0]))
        cells = [header, *(cell() for _ in trial.rows[1:])]
        assert trial.is_same(
            trial.run([[*row[:at], new, *row[at:]] for row, new in zip(trial.rows, cells, strict=True)])
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_resampling_a_log_changes_nothing(tmp_path, seed):
    trial = Trial(log, random.Random(seed), tmp_path)
    header, *body = trial.rows
    finer = [[row[0] + timedelta(minutes=5), *row[1:]] for row in trial.draw.sample(body[:-2], 8)]
    assert trial.is_same(trial.run([header, *sorted(body + finer)]))
