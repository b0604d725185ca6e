import pytest

import fitrules


@pytest.fixture
def imported(tmp_path):
    return lambda *files, **options: fitrules.import_device(
        files, id="ours", folder=tmp_path / "ours", **options
    )


@pytest.fixture
def at():
    """One of an imported device's drops or energies, and the codes of the warnings that it draws."""

    def value(device, rule, current, voltage=400, temp=100, **inputs):
        point = {"current": current, "dc_voltage": voltage, "igbt_temp": temp, "diode_temp": temp}
        result = fitrules.load(device.folder).evaluate({"inputs": point | inputs}, outputs=[f"angles.{rule}"])
        value.warnings = [notice.code for notice in result.warnings if notice.code != "draft"]
        return result.table("angles")[rule][0]

    return value
