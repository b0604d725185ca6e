"""The guide's quality and process factors, in plain scalar Python."""

from bisect import bisect_left, bisect_right
from math import exp, floor

from tests.guide import printed


def capability(company):
    """Eq. B-1."""
    if "capability" in company:
        return company["capability"]

    def points(fact, absent=None):
        edges, values = printed.COMPANY_BANDS[fact]
        return values[bisect_left(edges, company[fact])] if fact in company else absent

    return (
        1.5 * points("years_established")
        + points("years_listed", 60)
        + 1.5 * points("annual_turnover")
        + points("rd_share", 60)
        + 0.5 * points("employees")
        + 1.5 * points("global_market_share", points("china_market_share", 40))
        + 3.0 * sum(printed.PUBLIC_INFORMATION[item] for item in company["public_information"])
    ) / (10 * 100)


def pi_application(phase):
    """Eq. 4-4."""
    if "pi_application" in phase:
        return phase["pi_application"]
    weights = printed.APPLICATION_WEIGHTS.items()
    return sum(weight * printed.APPLICATION_MARKS[phase[name]] for name, weight in weights) / 66


def pi_ruggedising(delta):
    """Eq. 4-5 and 5-4."""
    return 1.7 if delta is None else 2 - delta


def pi_pm(device, delta):
    """Eq. 4-6 to 4-8."""
    if "supplier_maturity" not in device:
        return 1.7 if delta is None else 2 - 1.5 * delta
    if "component_ra" in device:
        tested = device["component_ra"]
    else:
        tested = min(device[test] for test in printed.RELIABILITY_TESTS) * device["ra_preconditioning"]
    maker = printed.MANUFACTURER_CERTIFICATES.get(device["manufacturer_qa"], device["manufacturer_qa"])
    component = printed.COMPONENT_CERTIFICATES.get(device["component_qa"], device["component_qa"])
    grade = device["supplier_maturity"] * (maker + component + tested) / 36
    return exp(1.39 * (1 - grade) - 0.69)


def pi_process(delta):
    """Eq. 4-9."""
    return 4 if delta is None else 8 - 7 * delta


def pi_lead_free(device, delta):
    """Eq. 4-10 to 4-12."""
    if not device["lead_free"]:
        return 1
    if "lead_free_years" not in device:
        return 1 if delta > 0.9 else 2 - delta
    met = set(device.get("lead_free_criteria", ()))
    if device.get("lead_free_only"):
        met |= printed.MET_WHEN_LEAD_FREE_ONLY
    if 2 in met:
        met -= {3}
    repairable = device.get("repairable", True)
    if not repairable:
        met -= {13, 15}
    grade = sum(printed.LEAD_FREE_WEIGHTS[number] for number in met) / (166 if repairable else 138)
    edges, values = printed.WEEKLY_VOLUME
    volume = values[bisect_right(edges, device["lead_free_weekly_volume"])]
    return 1 + (1 + 12 * grade + volume * floor(device["lead_free_years"])) ** (-1 / (3.1 - 2 * grade))


def pi_module_process(device, delta):
    """Eq. 5-22 to 5-24."""
    if "line_qualification" not in device:
        return 2.5 if delta is None else 4.015 - 2.668 * delta
    score = (
        sum(printed.PROCESS_PRACTICES[practice] for practice in device["process_practices"])
        + printed.LINE_QUALIFICATION[device["line_qualification"]]
        + printed.SCREENING_POINTS[len(device["screening"])]
    )
    return exp(1.39 * (1 - score / 140))


def device_factors(device, capabilities):
    """The factors of one device, by output name. One that the case gives is taken as it is."""
    maker, system = (capabilities.get(device.get(role)) for role in ("maker", "system_maker"))
    designer = system if device.get("ruggedising_by") == "system_maker" else maker
    methods = {
        "pi_process": lambda: pi_process(system),
        "pi_lead_free": lambda: pi_lead_free(device, system),
        "pi_ruggedising": lambda: pi_ruggedising(designer),
    }
    if device["kind"] == "discrete":
        methods["pi_pm"] = lambda: pi_pm(device, maker)
    else:
        methods["pi_module_process"] = lambda: pi_module_process(device, maker)
    return {name: device[name] if name in device else method() for name, method in methods.items()}
