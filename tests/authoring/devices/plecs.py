"""PLECS files with invented values. Each table is linear in every axis, so any point is known exactly."""

CURRENTS, VOLTAGES, TEMPS = (0, 50, 200), (0, 600), (25, 150)
FOSTER = '<Branch type="Foster"><RTauElement R="0.1" Tau="0.01"/><RTauElement R="0.2" Tau="0.1"/></Branch>'


def drop(i, t):
    return 0.8 + i * (0.01 + 2e-5 * t)


def energy(i, v, t):
    """In mJ."""
    return 0.05 * i * abs(v) / 600 * (1 + t / 500)


def words(values):
    return " ".join(map(repr, values))


def computed(method, formula):
    return f"<ComputationMethod>{method}</ComputationMethod><Formula>{formula}</Formula>" if method else ""


def switching(tag, value=energy, currents=CURRENTS, voltages=VOLTAGES, temps=TEMPS, method="", formula=""):
    rows = "".join(
        "<Temperature>"
        + "".join(f"<Voltage>{words(value(i, v, t) for i in currents)}</Voltage>" for v in voltages)
        + "</Temperature>"
        for t in temps
    )
    return (
        f"<{tag}>{computed(method, formula)}<CurrentAxis>{words(currents)}</CurrentAxis>"
        f"<VoltageAxis>{words(voltages)}</VoltageAxis><TemperatureAxis>{words(temps)}</TemperatureAxis>"
        f'<Energy scale="0.001">{rows}</Energy></{tag}>'
    )


def conduction(value=drop, currents=CURRENTS, temps=TEMPS, method="", formula="", gate=""):
    rows = "".join(f"<Temperature>{words(value(i, t) for i in currents)}</Temperature>" for t in temps)
    return (
        f"<ConductionLoss {gate}>{computed(method, formula)}<CurrentAxis>{words(currents)}</CurrentAxis>"
        f"<TemperatureAxis>{words(temps)}</TemperatureAxis>"
        f'<VoltageDrop scale="1">{rows}</VoltageDrop></ConductionLoss>'
    )


def nothing(tag):
    return switching(tag, lambda *_: 0, [0], [0], [25])


def variables(**fields):
    each = (
        f"<Variable><Name>{name}</Name>{''.join(f'<{t}>{v}</{t}>' for t, v in tags.items())}</Variable>"
        for name, tags in fields.items()
    )
    return f"<Variables>{''.join(each)}</Variables>"


def write(path, kind="IGBT", on=None, off=None, channel=None, head="", thermal=FOSTER, part="X1", more=""):
    if kind == "Diode":
        on, off = on or nothing("TurnOnLoss"), off or switching("TurnOffLoss", voltages=(-600, 0))
    parts = (on or switching("TurnOnLoss")) + (off or switching("TurnOffLoss")) + (channel or conduction())
    path.write_text(
        '<SemiconductorLibrary xmlns="http://www.plexim.com/xml/semiconductors/" version="1.1">'
        f'<Package class="{kind}" vendor="Invented" partnumber="{part}">{head}'
        f'<SemiconductorData type="{kind}">{parts}{more}</SemiconductorData>'
        f"<ThermalModel>{thermal}</ThermalModel></Package></SemiconductorLibrary>",
        encoding="utf-8",
    )
    return path
