"""A second, scalar calculation of fides-2022-discrete, which shares nothing with the product."""

from math import exp, log, sqrt

THROUGH_HOLE = (0.039622, 0.001553, 0.007764, 0.000155)
SURFACE_MOUNT = (0.027131, 0.001296, 0.006479, 0.000130)
PACKAGES = {
    **dict.fromkeys(["TO218", "TO220", "TO247", "ISOWATT", "DO220", "IPACK", "SOT82"], THROUGH_HOLE),
    **dict.fromkeys(["DPAK", "D2PAK", "D3PAK"], SURFACE_MOUNT),
    "ISOTOP": (0.487813, 0.013371, 0.066853, 0.001337),
}
DIES = {"igbt": 0.56, "power_mos": 0.56, "power_rectifier": 0.1574, "power_bipolar": 0.0478}
PLACEMENTS = {
    "digital": 1.0,
    "digital_interface": 1.6,
    "analog": 1.3,
    "analog_interface": 2.0,
    "power": 1.6,
    "power_interface": 2.5,
}


def failure_rate(case, device):
    """FIT of one device."""
    d = case.get("inputs", {}) | device
    die = d.get("die", "igbt")
    is_transistor = die in ("igbt", "power_mos")
    rh, package_case, solder, mechanical = PACKAGES[d["package"]]
    placement = d.get("pi_placement") or PLACEMENTS[d["placement"]]
    ruggedising = exp(0.7 * (1 - d["ruggedising_grade"])) if "ruggedising_grade" in d else 1.7
    total = 0.0
    for p in case["phases"]:
        if p["powered"]:
            junction = d.get("junction_temp") or p["ambient_temp"] + d["power"] * d["rth_ja"]
            junction, reference = (min(junction, 175), 333) if is_transistor else (junction, 293)
            rate = DIES[die] * sqrt(d.get("switches_in_package", 1))
            rate *= exp(11604 * 0.7 * (1 / reference - 1 / (junction + 273)))
        else:
            rate = rh * (p["humidity"] / 70) ** 4.4
            rate *= exp(11604 * 0.9 * (1 / 293 - 1 / (p["ambient_temp"] + 273)))
        cycling = 12 * p["cycles_per_year"] / p["hours"]
        cycling *= exp(1414 * (1 / 313 - 1 / (p["cycle_max_temp"] + 273)))
        swing = p["cycle_swing"] / 20
        rate += package_case * cycling * swing**4
        rate += solder * cycling * (min(p["cycle_hours"], 2) / 2) ** (1 / 3) * swing**1.9
        rate += mechanical * (p["vibration"] / 0.5) ** 1.5
        total += p["hours"] * rate * (placement * p["pi_application"] * ruggedising) ** (0.511 * log(6.3))
    total /= sum(p["hours"] for p in case["phases"])
    if is_transistor:
        total *= exp(3.401 * (1 - d["power_grade"])) if "power_grade" in d else 10
    total *= exp(2.079 * (1 - d["process_grade"])) if "process_grade" in d else 4
    if "supplier_maturity" in d:
        grade = d["supplier_maturity"] * (d["manufacturer_qa"] + d["component_qa"] + d["component_ra"]) / 36
        total *= exp(1.39 * (1 - grade) - 0.69)
    else:
        total *= 1.7
    return total * d.get("pi_lead_free", 1)
