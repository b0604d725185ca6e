"""A loaded ruleset can be pickled, and shared between threads."""

import pickle
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fitrules
from tests import toy
from tests.analysis.studies import formulas
from tests.benchmarks import baselines


def test_a_pickled_ruleset_needs_no_folder_and_stays_a_draft(tmp_path):
    rules = fitrules.load(toy.write(tmp_path / "fleet"))
    rules.evaluate(toy.CASE)
    stored = pickle.dumps(rules)
    shutil.rmtree(tmp_path / "fleet")
    copy = pickle.loads(stored)
    assert (copy.hash, copy.draft) == (rules.hash, True)
    assert copy.evaluate(toy.CASE).outputs == {"cost": sum(toy.COSTS)}


def test_a_pickled_overlay_brings_its_base():
    copy = pickle.loads(pickle.dumps(fitrules.load("lesit")))
    result = copy.evaluate(set={"swing": 50, "mean_temp": 80})
    assert result.value("cycles_to_failure") == pytest.approx(formulas.lesit(50, 80))
    assert not copy.draft


def test_studies_pickle():
    result = fitrules.solve("sintered-copper", vary="swing", target={"cycles_to_failure": 1e5})
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_threads_with_their_own_cases_and_settings_do_not_meet():
    rules, start = fitrules.load("igbt-failure-rate"), threading.Barrier(6)

    def work(number):
        devices = baselines.discrete_devices(20 + 300 * number, seed=number)
        expected = baselines.discrete_numpy(devices) * (1 + number / 10) / 1.7
        devices.loc[number, "package"] = "TO999"
        expected[number] = np.nan
        start.wait(timeout=60)
        for _ in range(4):
            case = baselines.case_of(devices=devices)
            result = rules.evaluate(case, set={"pm_default": 1 + number / 10}, on_error="skip")
            np.testing.assert_allclose(result.table("devices")["failure_rate"], expected, rtol=1e-12)
            assert [error.where for error in result.errors] == [f"devices[#{number + 1}].package"]

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(6)))
    finally:
        sys.setswitchinterval(interval)
