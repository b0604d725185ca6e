"""The thermal path of a stage, from each junction to the coolant."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitrules.analysis.converter.device import Device
from fitrules.analysis.converter.network import Network
from fitrules.base.errors import InputError, Notice
from fitrules.base.language import Message
from fitrules.base.serial import Record
from fitrules.core.results.basis import Assumption

_SLOW_FIRST_TERM, _SLOW_LAST_TERM = 0.05, 20.0
"""In s. A chip's network that is slower at both ends was most likely typed in ms."""


@dataclass(frozen=True)
class ThermalPath(Record):
    """By chip, the network to its case and the resistance from there to the sink; then the shared sink."""

    junction_to_case: Mapping[str, Network]
    case_to_sink: Mapping[str, float]
    sink: Network
    pairs_on_sink: float

    def to_sink(self, chip: str) -> Network:
        return self.junction_to_case[chip] + Network((self.case_to_sink[chip],), (0.0,))

    def resistance(self, chip: str) -> float:
        """From the junction to the coolant, for this chip and its like on the sink; in K/W."""
        return self.to_sink(chip).resistance + self.pairs_on_sink * self.sink.resistance

    @property
    def slowest(self) -> float:
        """The longest time constant, in s."""
        return max(max(network.tau) for network in (self.sink, *self.junction_to_case.values()))


def thermal_path(
    thermal: Mapping[str, Any], device: Device, where: str
) -> tuple[ThermalPath, list[Assumption]]:
    """The path that a stage's `thermal` and its device give, and what was assumed for it."""
    faults, networks = [], {}
    for chip in device.chips:
        if chip in thermal:
            networks[chip] = _network(thermal[chip], f"{where}.{chip}")
        elif terms := device.network(chip):
            networks[chip] = Network(*terms)
        else:
            faults.append(
                Notice("missing-thermal.network", where=f"{where}.{chip}", device=str(device.ruleset))
            )
    to_sink = {chip: f"{chip}_case_to_sink" for chip in device.chips}
    faults += [
        Notice("missing-thermal.path", where=f"{where}.{key}")
        for key in (*to_sink.values(), "sink")
        if key not in thermal
    ]
    if faults:
        raise InputError(faults)
    sink = _network(thermal["sink"], f"{where}.sink")
    pairs, assumed = thermal.get("pairs_on_sink", device.pairs), []
    if "pairs_on_sink" not in thermal and sink.resistance:
        label, source = Message("design.pairs-on-sink"), Message("design.pairs-on-sink-default")
        assumed.append(Assumption("pairs_on_sink", label, pairs, "", source, (where,), 1))
    resistances = {chip: float(thermal[key]) for chip, key in to_sink.items()}
    return ThermalPath(networks, resistances, sink, pairs), assumed


def doubts_about(
    path: ThermalPath, thermal: Mapping[str, Any], ripples: bool, where: str
) -> Iterator[Notice]:
    """About the networks of chips that the design itself gives."""
    for chip, network in path.junction_to_case.items():
        if chip not in thermal or not network.resistance:
            continue
        if ripples and not any(network.tau):
            yield Notice("no-heat-capacity", where=f"{where}.{chip}")
        elif min(network.tau) >= _SLOW_FIRST_TERM and max(network.tau) >= _SLOW_LAST_TERM:
            yield Notice("slow-network", where=f"{where}.{chip}.tau", tau=max(network.tau))


def _network(given: Any, where: str) -> Network:
    """A bare number is a resistance without heat capacity."""
    terms = given if isinstance(given, Mapping) else {"rth": given}
    rth = np.atleast_1d(terms["rth"]).astype(float)
    tau = np.atleast_1d(terms.get("tau", np.zeros(len(rth)))).astype(float)
    if len(rth) != len(tau):
        raise InputError(Notice("unpaired-terms", where=where, resistances=len(rth), constants=len(tau)))
    return Network(tuple(rth.tolist()), tuple(tau.tolist()))
