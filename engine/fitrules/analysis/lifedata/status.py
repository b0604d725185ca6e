"""Which units failed and which still run, by whatever column and words a table says it."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from fitrules.analysis.lifedata.sample import Flags, Sample
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.text import fold
from fitrules.io.cells import CellFault, Faults, quoted, some, texts
from fitrules.io.fields import Evidence, UnreadColumn, WantedColumn
from fitrules.io.reader import ReadRows

FAILED, RUNNING = "failed", "running"

_FAILED_WORDS = ("failed", "failure", "fail", "F", "NG", "失效", "故障", "损坏")
_RUNNING_WORDS = (
    "running",
    "suspended",
    "suspension",
    "censored",
    "right censored",
    "survived",
    "survivor",
    "run-out",
    "截尾",
    "删失",
    "右删失",
)
# These may as well give the result of some other check, or a grade.
_SOUND_WORDS = ("S", "C", "OK", "pass", "passed", "good", "通过", "合格", "正常", "完好")
_MEANINGS = {fold(word): word in _FAILED_WORDS for word in (*_FAILED_WORDS, *_RUNNING_WORDS, *_SOUND_WORDS)}
_NEGATION = re.compile(r"didnot|not|non|no|un|未发生|未|不|无|没有")
_LONGEST_MARK = 16  # More letters make a remark.
_BY_CHANCE = 0.04
_GROUPS_APART = 1.5
_NOTHING = re.compile(r"no|none|nil|无|没有")
_FILLER = re.compile(r"^(still|已|仍)")
_YES = dict.fromkeys(("1", "yes", "y", "true", "是"), True) | dict.fromkeys(
    ("0", "no", "n", "false", "否"), False
)
_ABOUT_RUNNING = re.compile(r"^cens|censor|suspen|surviv|runout|running|截尾|删失|未失效")
_ABOUT_FAILING = re.compile(r"fail|失效|故障")
_ABOUT_STATE = re.compile(r"status|state|outcome|result|状态|结果")


def _says_failed(word: str) -> bool | None:
    """What a word says by itself. "Not failed" and 未通过 follow from their parts."""
    word = _FILLER.sub("", fold(word))
    if word not in _MEANINGS and (negation := _NEGATION.match(word)) and word[negation.end() :] in _MEANINGS:
        return not _MEANINGS[word[negation.end() :]] if len(word) > negation.end() + 1 else None
    return _MEANINGS.get(word)


def says_running(word: str) -> bool | None:
    return None if len(word) < 2 or (failed := _says_failed(word)) is None else not failed


def _is_outright(word: str) -> bool:
    """Whether a word can only mean that a unit had not failed."""
    return bool(says_running(word)) and fold(word) not in map(fold, _SOUND_WORDS)


def _mark_of_the_last(column: UnreadColumn) -> tuple[str, int] | None:
    """The value that the units with the longest life have and the early ones lack, and how many share that
    life. So survivors look in any language, when a test is stopped."""
    if "life" not in column.beside or np.isnan(lives := column.beside["life"].numbers).all():
        return None
    cells, last = np.array(column.texts, object), lives == np.nanmax(lives)
    marks, others = set(cells[last]), Counter(cells[~last])
    if len(marks) > 1 or len(others) > max(1, others.total() // 2) or others.total() < 3:
        return None
    (mark,) = marks
    return None if mark in others else (mark, int(last.sum()))


def _sets_the_last_apart(column: UnreadColumn) -> bool:
    """Whether the longest life has one of two words, or a blank among words, and the shortest has not.
    So survivors look when some were taken off test early."""
    if "life" not in column.beside or np.isnan(lives := column.beside["life"].numbers).all():
        return False
    cells, counts = np.array(column.texts, object), Counter(column.texts)
    last = lives == np.nanmax(lives)
    mark = cells[last][0]
    are_codes = all(re.search(r"\d|^[A-Za-z]$", word) for word in counts)
    if are_codes or (cells[last] != mark).any() or cells[np.nanargmin(lives)] == mark:
        return False
    return bool((len(counts) == 2 or not mark) and (2 * counts[mark] < len(cells) or last.sum() > 1))


def _codes_the_longest(column: UnreadColumn) -> bool:
    """Whether one of two codes, such as 1 and 2 or A and D, sits on the longest lives more than by chance."""
    life, codes = column.beside.get("life"), set(column.texts)
    if life is None or len(codes) != 2 or not (life.numbers > 0).all():
        return False
    if not all(re.fullmatch(r"-?\d|99|\D*", code) for code in codes):
        return False
    cells, last = np.array(column.texts, object), life.numbers == life.numbers.max()
    is_marked = cells == cells[last][0]
    marked, others = np.log(life.numbers[is_marked]), np.log(life.numbers[~is_marked])
    # Two groups of one size whose lives lie far apart are test conditions.
    are_groups = len(marked) == len(others) and marked.mean() - others.mean() > math.log(_GROUPS_APART)
    if are_groups or not is_marked[last].all():
        return False
    from scipy.stats import mannwhitneyu

    return bool(mannwhitneyu(marked, others, alternative="greater").pvalue < _BY_CHANCE)


def _subject(header: str) -> str | None:
    """Whether a header speaks of running or of failing."""
    return (
        RUNNING
        if _ABOUT_RUNNING.search(fold(header))
        else FAILED
        if _ABOUT_FAILING.search(fold(header))
        else None
    )


def _is_clearly(field: str, column: UnreadColumn) -> bool:
    """Two signs must agree, unless the words are beyond doubt."""
    words, subject, last = set(map(fold, column.texts)), _subject(column.header), _mark_of_the_last(column)
    if words <= _YES.keys():
        return last is not None and subject == field == (RUNNING if _YES[fold(last[0])] else FAILED)
    if field == RUNNING or "" in words:
        return False
    outright, meanings = any(map(_is_outright, words)), set(map(_says_failed, words))
    if meanings == {True, False}:
        return bool(
            outright or subject or words in ({"f", "s"}, {"f", "c"}) or (last and says_running(last[0]))
        )
    return outright and True not in meanings and bool(subject or last)


def _doubt(column: UnreadColumn) -> Evidence:
    words, subject, last = set(map(fold, column.texts)), _subject(column.header), _mark_of_the_last(column)
    are_words, are_flags = np.isnan(column.numbers).all(), words - {""} <= _YES.keys()
    some_lack = "" in words or any(map(_NOTHING.fullmatch, words))
    signs = (
        any(map(_is_outright, words)),
        last and last[1] > 1 and (are_words or are_flags),
        subject == RUNNING,
        subject == FAILED and (are_flags or (are_words and some_lack)),
        len(words) == 2 and (are_words or are_flags) and _ABOUT_STATE.search(fold(column.header)),
    )
    if any(signs):
        return "strong"
    is_mark = len(words) == 2 and some_lack and max(map(len, words)) <= _LONGEST_MARK
    is_noted = any(_is_outright(word) for text in set(column.texts) for word in re.findall(r"[^\W\d]+", text))
    by_words = are_words and (last or is_mark or is_noted or _sets_the_last_apart(column))
    return "weak" if by_words or _codes_the_longest(column) else None


def _judge(field: str, running: Sequence[str], column: UnreadColumn) -> Evidence:
    """How surely a column is `field`: one that says which units failed, or one that says which run."""
    words = set(map(fold, column.texts))
    if len(words) < 2:
        return None
    if running:
        holds = len(words) <= (len(column.texts) + 1) // 2 and words & set(map(fold, running))
        return "clear" if holds and field == FAILED else None
    return "clear" if _is_clearly(field, column) else _doubt(column) if field == FAILED else None


def status_fields(running: Sequence[str] = ()) -> list[WantedColumn]:
    """`running` are the user's own words for a unit that has not failed."""
    names = {
        FAILED: ("failure", "status", "event", "失效", "是否失效", "状态"),
        RUNNING: ("censored", "suspended", "survived", "截尾", "删失"),
    }
    return [
        WantedColumn(
            name,
            "boolean",
            aliases=aliases,
            assumed=True,
            advice=Message("near-miss.running-word"),
            departs=says_running,
            judge=partial(_judge, name, running),
        )
        for name, aliases in names.items()
    ]


def _answers(rows: ReadRows, key: str, running: Sequence[str], faults: Faults) -> tuple[Flags, list[Notice]]:
    cells = [cell or "" for cell in texts(rows, key)]
    words = dict.fromkeys(cells)
    own = {word: fold(word) not in map(fold, running) for word in words}
    known = {
        word: _YES[fold(word)] == (key == FAILED) if fold(word) in _YES else _says_failed(word)
        for word in words
    }
    # A blank says nothing, unless only the running units have a word.
    has_failures = any(word and own[word] for word in words)
    meanings: dict[str, bool | None] = (
        {word: None if has_failures and own[word] and not word else own[word] for word in words}
        if running
        else known
    )
    # Beside an outright "not failed", and with no word for "failed", the others tell how each unit failed.
    modes = [word for word, meaning in meanings.items() if word and meaning is None]
    notices = []
    if modes and any(map(_is_outright, words)) and not any(known.values()):
        meanings |= dict.fromkeys(modes, True)
        notices.append(Notice("words-as-failures", source=rows.origin.locate(None, key), words=some(modes)))
    for cell in words:
        if meanings[cell] is None:
            failed, sound = _FAILED_WORDS, (*_RUNNING_WORDS, *_SOUND_WORDS)
            unknown = Message("life.unknown-status", cell=quoted(cell), failed=failed, running=sound)
            faults.add(cells.index(cell), key, CellFault(unknown if cell else Message("life.blank-status")))
    return np.array([bool(meanings[cell]) for cell in cells], bool), notices


def failed_in(rows: ReadRows, running: Sequence[str], faults: Faults) -> tuple[Flags | None, list[Notice]]:
    """Which rows failed, or None if no column says."""
    keys = [key for key in (FAILED, RUNNING) if key in rows.columns]
    held = {fold(cell or "") for key in keys for cell in texts(rows, key)}
    if absent := [word for word in running if fold(word) not in held]:
        raise InputError(
            Notice(
                "bad-option.running-word",
                where="running",
                source=rows.origin.locate(),
                word=absent[0],
                input=FAILED,
                header="HEADER",
            )
        )
    if not keys:
        return None, []
    (failed, notices), *others = (_answers(rows, key, running, faults) for key in keys)
    faults.raise_any()
    for row in np.flatnonzero(failed != others[0][0]) if others else ():
        faults.add(int(row), RUNNING, CellFault(Message("life.flags-contradict")))
    return failed, notices


def reversed_flags(rows: ReadRows, sample: Sample) -> list[Notice]:
    """Flags such as 0 and 1 mean opposite things in different programs; the lives tell which is meant."""
    key = next((key for key in (FAILED, RUNNING) if key in rows.columns), None)
    failed, others = sample.life[sample.failed], sample.life[~sample.failed]
    if key is None or not len(failed) or len(np.unique(others)) < 2 or sample.between.any():
        return []
    word = texts(rows, key)[int(np.argmax(sample.failed))] or ""
    last = sample.life == sample.life.max()
    if fold(word) not in _YES:
        return []
    if others.max() <= failed.min():
        sign = Message("life.running-stop-first")
    elif (
        sample.failed[last].all()
        and sample.count[last].sum() > 2
        and len(np.unique(others)) == sample.units - sample.failures
    ):
        sign = Message("life.failures-share-the-end", count=int(sample.count[last].sum()))
    else:
        return []
    return [Notice("reversed-flags", source=rows.origin.locate(None, key), sign=sign, word=word)]


def survivors_unmarked(rows: ReadRows, sample: Sample) -> list[Notice]:
    """Where no column says who failed: several units that end together were probably just taken off test."""
    lives, place = np.unique(sample.life, return_inverse=True)
    *earlier, last = np.bincount(place, sample.count)
    if not earlier or last < 2 or last <= max(earlier):
        return []
    return [Notice("possible-survivors", source=rows.origin.locate(), count=int(last), life=lives[-1])]
