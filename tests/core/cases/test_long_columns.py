import pyarrow as pa
import pytest

from fitrules.core.cases.columns import factorize

CELLS = ["b", None, "a", "b", "c", None, "a"]


@pytest.mark.parametrize("threads", [1, 2, 3, 8])
@pytest.mark.parametrize(
    "column",
    [
        pa.array(CELLS),
        pa.array(CELLS).dictionary_encode(),
        pa.chunked_array([CELLS[:1], [], CELLS[1:2], CELLS[2:]], pa.string()),
        pa.chunked_array([pa.array(part).dictionary_encode() for part in (CELLS[:3], CELLS[3:])]),
    ],
)
def test_a_column_shared_among_threads_keeps_each_cell(column, threads):
    codes, cells = factorize(column, threads)
    assert [cells[code] for code in codes] == CELLS
    assert len(cells) == 4
