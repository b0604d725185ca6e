import pytest

import fitrules
from tests.guide.cases import RULESET


@pytest.fixture(scope="session")
def ruleset():
    return fitrules.load(RULESET)
