import pytest

import fitrules

HEADER = "curve,junction_temp [°C],current [A],value,unit\n"
DROPS = """igbt_voltage,25,0,0.8,V
igbt_voltage,25,100,1.8,V
igbt_voltage,125,0,600,mV
igbt_voltage,125,40,1400,mV
igbt_voltage,125,100,2000,mV
diode_voltage,25,0,1,V
diode_voltage,25,100,2,V
diode_voltage,125,0,0.8,V
diode_voltage,125,100,2,V
"""
ENERGIES = "".join(
    f"{name}_energy,{temp},{current},{current * size * (1 + (temp - 25) / 100)},mJ\n"
    for name, size in (("turn_on", 0.1), ("turn_off", 0.08), ("recovery", 0.03))
    for temp in (25, 125)
    for current in (0, 100)
)


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "curves.csv").write_text(text, encoding)
        return tmp_path / "curves.csv"

    return write


def test_lines_with_points_of_their_own_are_joined_and_energy_follows_the_voltage(imported, table, at):
    device = imported(table(HEADER + DROPS + ENERGIES), set={"reference_voltage": 600})
    assert device.warnings == ()
    assert at(device, "switch_voltage", 40, temp=75) == pytest.approx((1.2 + 1.4) / 2)
    assert at(device, "energy_on", 50, 300, 75) == pytest.approx(5 * 1.5 / 2)
    assert at(device, "energy_on", 50, 300, 75, igbt_voltage_exponent=2) == pytest.approx(5 * 1.5 / 4)


def test_the_test_voltage_is_never_assumed(imported, table, at):
    device = imported(table(HEADER + DROPS + ENERGIES))
    with pytest.raises(fitrules.InputError, match="reference_voltage"):
        at(device, "energy_on", 50)
    assert at(device, "energy_off", 50, 300, 25, reference_voltage=600) == pytest.approx(2)


def test_a_chinese_table_of_a_mosfet_at_two_voltages(imported, table, at):
    rows = [f"Vds,,{t},{i},{i * 0.02},V" for t in (25, 150) for i in (0, 80)]
    rows += [
        f"{name},{v},{t},{i},{i * (v - 200) / 100},µJ".replace("µ", "u")
        for name in ("开通能量", "Eoff")
        for v in (600, 800)
        for t in (25, 150)
        for i in (0, 80)
    ]
    device = imported(table("曲线,测试电压(V),结温(℃),电流(A),数值,单位\n" + "\n".join(rows), "gbk"))
    assert (device.switch_type, at(device, "energy_on", 40, 700)) == ("mosfet", pytest.approx(0.2))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("gate_charge,25,1,1,V", r"row 23, column A.*'gate_charge' is no curve"),
        ("igbt_voltage,25,50,1.3,mJ", r"row 23, column E.*'mJ' is no unit of igbt_voltage"),
        ("igbt_voltage,25,100,1.9,V", "another value at 100 A"),
        ("igbt_voltage,150,100,1.9,V", "has one point at this temperature"),
        ("igbt_voltage,25,50,,V", r"row 23, column D.*a point needs"),
        ("mosfet_voltage,25,50,1,V", "both an IGBT and a MOSFET"),
    ],
)
def test_a_bad_point_is_named(imported, table, row, said):
    with pytest.raises(fitrules.InputError, match=said):
        imported(table(HEADER + DROPS + ENERGIES + row))


@pytest.mark.parametrize(
    ("row", "code"),
    [("igbt_voltage,25,50,0.13,V", "falling-curve"), ("igbt_voltage,25,300,4,V", "curves-cut")],
)
def test_a_doubtful_point_draws_a_warning(imported, table, row, code):
    device = imported(table(HEADER + DROPS + ENERGIES + row), set={"reference_voltage": 600})
    assert [notice.code for notice in device.warnings] == [code]
