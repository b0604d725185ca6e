"""The guide's tables, transcribed from its text separately from the ruleset.

Never copy a number here from rulesets/: the two transcriptions are only worth having while they are two.
"""

# Table 4-1: humidity, case cycling, solder cycling, mechanical; then each package with its equivalent names.
PACKAGE_FAMILIES = [
    (
        (0.0589, 0.00303, 0.01515, 0.0003),
        "TO218 ISOWATT218 TO220 TO220-5 ISOWATT220 TO220XX TO247 Max247 Super247 SOT429 ISOWATT DO220 "
        "IPACK TO251AA SOT82 TO225",
    ),
    ((0.0335, 0.00413, 0.02065, 0.00041), "DPAK TO252AA SC63 SOT428 D2PAK TO263 SC83A SMD220 D3PAK TO268"),
    ((0.99, 0.03333, 0.16665, 0.0033), "ISOTOP SOT227 TO244 Half-Pak"),
]
PACKAGES = {name: rates for rates, names in PACKAGE_FAMILIES for name in names.split()}

# Tables 4-3 and 4-4
APPLICATION_WEIGHTS = {
    "user_type": 20,
    "user_qualification": 10,
    "mobility": 4,
    "handling": 15,
    "power_network": 4,
    "human_exposure": 8,
    "machine_exposure": 3,
    "weather_exposure": 2,
}
APPLICATION_MARKS = (1, 3.2, 10)

# Tables 4-5 and 4-6
MANUFACTURER_CERTIFICATES = {
    "ISO/TS 16949": 3,
    "IATF 16949": 3,
    **dict.fromkeys(("QS9000", "TL9000", "ISO/TS 29001", "EN9100", "AS9100", "JISQ 9100", "AQAP 2110"), 2),
    **dict.fromkeys(("AQAP 2130", "IRIS", "IEC TS 62239", "ESA/ECSS QPL", "MIL-PRF-38535 QML"), 2),
    "MIL-PRF-19500": 2,
    "ISO 9000": 1,
}
COMPONENT_CERTIFICATES = {
    "AEC Q101": 3,
    "MIL-PRF-19500 JANS": 3,
    "MIL-PRF-19500 JANTX": 2,
    "MIL-PRF-19500 JANTXV": 2,
    "MIL-PRF-19500 JAN": 1,
}

# Table 4-7, without its preconditioning column
RELIABILITY_TESTS = (
    "ra_htrb",
    "ra_htgb",
    "ra_power_cycling",
    "ra_temperature_cycling",
    "ra_pressure_cooker",
    "ra_h3trb",
)

# Table 4-9 and its note 4
LEAD_FREE_WEIGHTS = dict(enumerate((8, 8, 4, 8, 10, 3, 5, 5, 5, 4, 3, 20, 20, 8, 8, 8, 16, 8, 8, 6, 5), 1))
MET_WHEN_LEAD_FREE_ONLY = {1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15, 16}

# Bands are (edges, values). Here a value on an edge belongs to the band above it: Tables 4-10 and 5-14.
WEEKLY_VOLUME = ((100_000, 500_000, 2_000_000), (4, 12, 36, 108))
TRACK_WIDTH = ((100, 125, 150, 210, 310, 500, 800), (None, 6, 5, 4, 3, 2, 1, 1))

# Here it belongs to the band below: Tables B-2 to B-7.
COMPANY_BANDS = {
    "years_established": ((5, 10, 20, 30), (60, 70, 80, 90, 100)),
    "years_listed": ((0, 5, 10, 30), (60, 70, 80, 90, 100)),
    "annual_turnover": ((0.2, 4, 10, 100), (60, 70, 80, 90, 100)),
    "rd_share": ((5, 10, 20), (70, 80, 90, 100)),
    "employees": ((20, 300, 1000, 10000), (60, 70, 80, 90, 100)),
    "global_market_share": ((5, 10, 20, 30), (60, 70, 80, 90, 100)),
    "china_market_share": ((10, 20, 30, 50), (40, 50, 60, 70, 80)),
}

# Table B-8
PUBLIC_INFORMATION = {
    "datasheet": 10,
    "reliability_report": 30,
    "failure_rate_data": 10,
    "structure_materials": 10,
    "environmental_compliance": 10,
    "application_guide": 10,
    "certification": 20,
}

# Table 5-2
CHEMICAL = {
    "saline_pollution": {"low": 1, "high": 2},
    "environmental_pollution": {"low": 1, "moderate": 1.5, "high": 2},
    "application_pollution": {"low": 1, "moderate": 2, "high": 4},
    "protection": {"hermetic": 0, "non_hermetic": 1},
}

# Tables 5-3, 5-7 and 5-11, which are the same
MOULDING = {"hermetic_unmoulded": 1, "silicone": 1.4, "polyurethane": 1.6, "epoxy": 2}

# Tables 5-4 and 5-5: exponent d, default area
DIE_CLASSES = {"digital": (0.35, 75), "analog": (0.2, 4), "small": (0.1, 0.8), "power": (0.1, 3)}

# Tables C-1 to C-6
DIES = {
    "fpga": (0.166, "digital"),
    "analog_ic": (0.123, "analog"),
    "microprocessor": (0.075, "digital"),
    "flash": (0.060, "digital"),
    "sram": (0.055, "digital"),
    "dram": (0.047, "digital"),
    "digital_ic": (0.021, "digital"),
    "asic_mos_simple": (0.021, "digital"),
    "asic_mos_complex": (0.075, "digital"),
    "asic_mos_analog": (0.123, "analog"),
    "asic_bipolar_digital": (0.021, "digital"),
    "asic_bipolar_analog": (0.123, "analog"),
    "signal_diode": (0.0044, "small"),
    "small_rectifier": (0.0100, "small"),
    "small_zener": (0.0080, "small"),
    "small_tvs": (0.0210, "small"),
    "thyristor": (0.1976, "power"),
    "power_rectifier": (0.1574, "power"),
    "power_zener": (0.0954, "power"),
    "power_tvs": (1.4980, "power"),
    "small_bipolar": (0.0138, "small"),
    "small_mos": (0.0145, "small"),
    "small_jfet": (0.0143, "small"),
    "power_bipolar": (0.0478, "power"),
    "power_mos": (0.0202, "power"),
    "igbt": (0.3021, "power"),
}

# Table 5-8: base rate, activation energy, reference stress, thermo-electrical weight, cycling weight
CAPACITORS = {
    "class1_low_cv": (0.03, 0.1, 0.3, 0.70, 0.28),
    "class1_medium_cv": (0.05, 0.1, 0.3, 0.70, 0.28),
    "class1_high_cv": (0.40, 0.1, 0.3, 0.69, 0.26),
    "class2_low_cv": (0.08, 0.1, 0.3, 0.70, 0.28),
    "class2_medium_cv": (0.15, 0.1, 0.3, 0.70, 0.28),
    "class2_high_cv": (1.20, 0.1, 0.3, 0.44, 0.51),
    "class2_polymer_low_cv": (0.08, 0.1, 0.3, 0.70, 0.28),
    "class2_polymer_medium_high_cv": (0.15, 0.1, 0.3, 0.70, 0.28),
    "solid_tantalum": (0.54, 0.15, 0.4, 0.85, 0.15),
    "deposited": (0.1, 0.1, 0.3, 0.71, 0.29),
}

# Tables 5-6 and 5-10
CYCLING_MODE = {
    "glued": "case_cycling",
    "soldered": "solder_cycling",
    "wire": "case_cycling",
    "ribbon": "case_cycling",
    "bump": "solder_cycling",
}

# Table 5-12
PARTICLE = {
    "moulded_or_underfilled": 0,
    "trap_gold": 0.5,
    "trap_aluminium": 0.3,
    "flip_chip_no_underfill": 0.3,
    "no_trap_gold": 1.5,
    "no_trap_aluminium": 1,
}

# Table 5-13
HERMETICITY = {"hermetic": 0.05, "closed_cavity": 0.5, "moulded": 1}

# Table 5-15
SUBSTRATE_TECHNOLOGY = {
    "ceramic": 0.25,
    "through_hole": 0.25,
    "blind_hole": 0.5,
    "micro_via": 1,
    "pad_on_via": 2.5,
}

# Table 5-16: base rate, b, weights of cycling, vibration, humidity and chemicals, whether area raises C_ME
CONSTRUCTIONS = {
    "ceramic_hermetic": (2.08e-4, 0.93, 0.32, 0.66, 0.01, 0.01, True),
    "alumina_metal_hermetic": (2.08e-4, 0.93, 0.32, 0.66, 0.01, 0.01, True),
    "alumina_moulded": (2.08e-4, 0.93, 0.6, 0.35, 0.04, 0.01, True),
    "alumina_bare": (2.08e-4, 0.93, 0.3, 0.58, 0.1, 0.02, True),
    "organic_metal_hermetic": (5e-4, 1, 0.48, 0.5, 0.01, 0.01, True),
    "organic_moulded": (5e-4, 1, 0.72, 0.18, 0.09, 0.01, False),
    "organic_bare": (5e-4, 1, 0.6, 0.2, 0.18, 0.02, False),
}

# Table 5-17
SMD_LEADS = {"smd_copper": 5000, "smd_iron_nickel": 6150}
THROUGH_HOLE_LEADS = {"through_hole_copper": 30, "through_hole_iron_nickel": 37}
NO_LEADS = {"smd_leadless": 500, "contact": 5}

# Table 5-18
EXPANSION_MISMATCH = {
    ("metal", "standard"): 9e-6,
    ("metal", "copper_invar_copper"): 7e-6,
    ("ceramic", "standard"): 8e-6,
    ("ceramic", "copper_invar_copper"): 6e-6,
    ("moulded", "standard"): 2e-6,
    ("moulded", "copper_invar_copper"): 4e-6,
}

# Table 5-19
FIXING = {"none": 1, "flexible": 2, "rigid": 4}

# Table 5-20
PROCESS_PRACTICES = {
    "manufacturing_rules": 15,
    "board_mounting_rules": 15,
    "hybrid_experience": 10,
    "proven_wiring": 3,
    "proven_case": 3,
    "proven_connections": 4,
}
LINE_QUALIFICATION = {"space": 30, "military": 20, "internal": 10, "none": 0}
SCREENING_METHODS = ("burn_in", "lot_dpa", "three_temperature_test")
SCREENING_POINTS = (0, 10, 20, 30)
