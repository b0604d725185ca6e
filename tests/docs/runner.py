"""Runs what a Markdown page shows, in order, in one folder. A fenced block is run by its info string:

    console           `$ command` lines, each followed by its output. `...` stands for any text, spacing does
                      not count, and a command shown without output may print anything. Standard error
                      follows standard output. A command must succeed, unless it ends in `# exits with N`.
    sh                commands, one a line, whose output is not shown
    python            run in a namespace that the page's blocks share
    pycon             `>>>` lines and their results, as for doctest, in the same namespace
    json file=PATH    written to PATH, whatever its language
    diff file=PATH    the lines with `-` or a space, which must stand once in PATH, become those with `+`
                      or a space

Any other block is passed over, as is one with the word `skip` in its info string.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from collections import namedtuple
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from fitrules.cli.main import main

ROOT = Path(__file__).parents[2]

Run = namedtuple("Run", ["command", "out", "err"])

_FENCE = re.compile(r"^```(?P<info>[^\n]*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)
_EXIT = re.compile(r"\s+# exits with (\d+)$")
_MATCHING = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_page(page, folder, *, copy=("examples",), runs=None):
    """Run `page` (a path from the repository's root) in `folder`, which gets a copy of each of `copy`.

    Returns the number of commands and Python blocks that were run. The list `runs` gets a `Run` for each
    command.
    """
    runs = [] if runs is None else runs
    for name in copy:
        shutil.copytree(ROOT / name, folder / name, dirs_exist_ok=True)
    text, namespace, count = (ROOT / page).read_text(encoding="utf-8"), {"__name__": "page"}, 0
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    with chdir(folder), patch.dict(os.environ, PATH=path, GIT_CONFIG_GLOBAL=os.devnull):
        for block in _FENCE.finditer(text):
            place = f"{page}:{text.count(chr(10), 0, block.start()) + 1}"
            count += _run_block(block["info"].split(), block["body"], namespace, place, runs)
    return count


def _run_block(info, body, namespace, place, runs):
    if not info or "skip" in info:
        return 0
    if file := next((word.removeprefix("file=") for word in info if word.startswith("file=")), None):
        _write(Path(file), body, info[0] == "diff", place)
        return 0
    if info[0] == "python":
        exec(compile(body, place, "exec"), namespace)
        return 1
    if info[0] == "pycon":
        _run_session(body, namespace, place)
        return 1
    body = re.sub(r"\\\n\s*", "", body)
    if info[0] == "console":
        commands = [part.partition("\n")[::2] for part in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]]
    else:
        commands = [(line, "") for line in body.splitlines() if info[0] == "sh" and line[:1] not in ("", "#")]
    for command, expected in commands:
        runs.append(_check_command(command, expected, place))
    return len(commands)


def _write(path, body, is_diff, place):
    if is_diff:
        lines = body.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] in signs) for signs in ("- ", "+ "))
        text = path.read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{place}: {path} does not hold just one\n{old}"
        body = text.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(body, encoding="utf-8")


def _run_session(body, namespace, place):
    session, report = doctest.DocTestParser().get_doctest(body, namespace, place, place, 0), io.StringIO()
    runner = doctest.DocTestRunner(verbose=False, optionflags=_MATCHING)
    assert not runner.run(session, out=report.write, clear_globs=False).failed, report.getvalue()
    namespace.update(session.globs)


def _check_command(command, expected, place):
    stated = _EXIT.search(command)
    code, out, err = _run_command(command)
    printed = out + err
    assert code == (int(stated[1]) if stated else 0), f"{place}: {command}\nexited with {code}:\n{printed}"
    matches = not expected.strip() or doctest.OutputChecker().check_output(expected, printed, _MATCHING)
    assert matches, f"{place}: {command}\nThe page shows:\n{expected}\nIt printed:\n{printed}"
    return Run(command, out, err)


def _run_command(command):
    words = shlex.split(command, comments=True)
    if any(re.match(r"[|<>;&]|\d>|.*[$*]", word) and f'"{word}"' not in command for word in words):
        words = ["sh"]
    if words[0] == "fitrules":
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            code = main(words[1:])
        return code, out.getvalue(), err.getvalue()
    if command.startswith("export "):
        name, _, value = shlex.split(command, comments=True)[1].partition("=")
        os.environ[name] = os.path.expandvars(value.replace("$PWD", str(Path.cwd())))
        return 0, "", ""
    if words[0] == "cd":
        os.chdir(words[1])
        return 0, "", ""
    done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", timeout=300)
    return done.returncode, done.stdout, done.stderr
