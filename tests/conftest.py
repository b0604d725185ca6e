import json
from dataclasses import dataclass

import pytest

import fitrules
from fitrules.cli.main import main
from tests import toy


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    monkeypatch.delenv("FITRULES_LANG", raising=False)
    monkeypatch.delenv("FITRULES_PATH", raising=False)


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Run(code, *capsys.readouterr())

    return run


@pytest.fixture
def fleet(tmp_path):
    """Load the toy ruleset, with any further outputs and items."""
    return lambda *outputs, **sections: fitrules.load(toy.write(tmp_path / "fleet", outputs, **sections))


@pytest.fixture
def refusal():
    """The notices with which a call is refused, as `where: message`."""

    def notices(call, *arguments, **options):
        with pytest.raises(fitrules.InputError) as caught:
            call(*arguments, **options)
        return [f"{problem.where}: {problem.message}" for problem in caught.value.problems]

    return notices
