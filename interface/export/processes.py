"""A library of matrix elements: its processes, as the records of `processes.h`."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np

from colorsum.evaluate.call.batch import MAX_COUPLING, MIN_COUPLING
from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.call.planning import MOST_LANES
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.kinematics.faults import COLLINEAR_ANGLE, SOFT_FRACTION, may_diverge
from colorsum.evaluate.kinematics.singular import PAIR_ANGLE, POLE_DISTANCE
from colorsum.evaluate.kinematics.tolerances import MAX_TOLERANCE, TOLERANCE
from colorsum.evaluate.methods import calculations, correlations
from colorsum.evaluate.methods.choices import Choices, choose_method
from colorsum.evaluate.methods.correlations import require_all_pairs
from colorsum.evaluate.methods.legs import spin_tensor_legs
from colorsum.evaluate.ordered.amplitudes import OrderedAmplitudes
from colorsum.evaluate.ordered.orderings import trace_labels
from colorsum.evaluate.process import BEAMS, GivenElectroweak, Masses, Process
from colorsum.evaluate.process.helicities import is_halved_by_parity, sums_pair_as_vector
from colorsum.export import bosons, indices
from colorsum.export.images import Images, braces, record
from colorsum.jets import subprocesses
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.store import TableStore

#: Events pass to the entry in blocks, whose momenta and outputs should stay in the cache.
_BLOCK_EVENTS = 64
_NO_PROBE = -1


class ProcessContents:
    """Processes that have the same values are one *kind*, and share all."""

    subfolder = "processes"

    def __init__(
        self,
        texts: Sequence[Any],
        store: TableStore,
        *,
        method: str,
        nc: int,
        masses: Masses,
        flavors: int,
        correlations: bool,
        electroweak: GivenElectroweak = None,
    ) -> None:
        named = [
            each for text in texts for each in subprocesses(text, flavors, electroweak=electroweak)
        ]
        self._processes = [Process.parse(each, masses, electroweak) for each in named]
        self._has_jets = len(named) > len(texts)
        _check_alike(self._processes)
        self._choices = [
            Choices(each, choose_method(method, each, nc), store, nc) for each in self._processes
        ]
        self._nc, self._has_correlations = nc, correlations
        self._legs, self._masses = self._processes[0].legs, self._processes[0].masses
        self._electroweak = bosons.used_parameters(self._processes)
        if correlations:  # before any long work
            require_all_pairs(max(self._processes, key=lambda process: process.parton_count))
        self._block = _BLOCK_EVENTS

    def summary(self) -> dict[str, Any]:
        entries = [
            {
                "index": index,
                "process": str(process),
                "pdg": process.codes,
                "method": self._choices[index].method,
                "divisor": process.average_divisor(self._nc),
                "color_count": indices.flow_count(process),
            }
            for index, process in enumerate(self._processes)
        ]
        stated = {name for process in self._processes for name in process.stated_parameters}
        return {
            "legs": self._legs,
            "masses": self._masses,
            "electroweak": {name: x for name, x in self._electroweak.items() if name in stated},
            "correlations": self._has_correlations,
            "processes": entries,
        }

    def long_lists(self) -> dict[str, Iterator[Any]]:
        total = sum(map(indices.flow_count, self._processes))
        are_too_many = self._has_jets and total > indices.MOST_LISTED_FLOWS
        entries = (
            entry | {"color_flows": None if are_too_many else indices.color_flows(process)}
            for entry, process in zip(self.summary()["processes"], self._processes, strict=True)
        )
        return {"processes": entries, "helicities": iter(indices.helicity_rows(self._processes[0]))}

    def lay_out(self, images: Images) -> tuple[dict[str, Any], list[str]]:
        numbers: dict[Hashable, int] = {}
        kinds: list[str] = []
        flavors: list[str] = []
        with progress_bar("planning", len(self._processes)) as bar:
            for choices in self._choices:
                process = choices.process
                if (pattern := process.signature) not in numbers:
                    numbers[pattern] = len(kinds)
                    kinds.append(self._kind(images, choices))
                flavors.append(record({"codes": braces(process.codes), "kind": numbers[pattern]}))
                bar.update()
        states = list(map(len, indices.helicity_states(self._processes[0])))
        heavy_leg = next((leg for leg, count in enumerate(states) if count != 2), 0)
        macros = {
            "HEAVY_LEG": heavy_leg,
            "HEAVY_STATES": states[heavy_leg],
            "LEGS": self._legs,
            "BEAMS": BEAMS,
            "FLAVORS": len(flavors),
            "KINDS": len(kinds),
            "BLOCK": self._block,
            "HAS_FLOWS": int(self._legs <= indices.MAX_LEGS_WITH_FLOWS),
            "HAS_CORRELATIONS": int(self._has_correlations),
            "FIRST_TAG": indices.FIRST_TAG,
            "ANY_GLUON": f"({indices.ANY_GLUON})",
            "MIN_ALPHA_S": MIN_COUPLING**2 / (4 * np.pi),
            "MAX_ALPHA_S": MAX_COUPLING**2 / (4 * np.pi),
            "TOLERANCE": TOLERANCE,
            "MAX_TOLERANCE": MAX_TOLERANCE,
            "SOFT_FRACTION": SOFT_FRACTION,
            "COLLINEAR_ANGLE": COLLINEAR_ANGLE,
            "PAIR_ANGLE": PAIR_ANGLE,
            "POLE_DISTANCE": POLE_DISTANCE,
        }
        parameters = (braces([f'"{name}"', x.hex()]) for name, x in self._electroweak.items())
        return macros, [
            f"const Parameter electroweak[] = {braces([*parameters, '{0}'])};",
            f"const Kind kinds[] = {braces(kinds)};",
            f"const Flavor flavors[] = {braces(flavors)};",
            f"const double leg_masses[] = {braces(mass.hex() for mass in self._masses)};",
        ]

    def _kind(self, images: Images, choices: Choices) -> str:
        process, squared = choices.process, calculations.squared(choices)
        is_halved = is_halved_by_parity(process, resolves_leptons=True)
        legs, drawn = range(process.legs), squared
        if sums_pair_as_vector(process):
            assert isinstance(squared.amplitudes, OrderedAmplitudes)
            amplitudes = replace(squared.amplitudes, resolves_leptons=True)
            drawn = Calculation(squared.name, amplitudes, squared.contraction)
        diverging = (sum(may_diverge(process, i, j) << j for j in legs) for i in legs)
        fields = {
            "parton_count": str(process.parton_count),
            "alpha_s_power": str(process.strong_power),
            "is_halved": str(int(is_halved)),
            "diverging": braces(diverging),
            "divisor": float(process.average_divisor(self._nc)).hex(),
            "summed": self._programs(images, squared, summed=True),
            "terms": self._programs(images, drawn, summed=True),
            "given": self._programs(images, squared, summed=False),
        }
        if is_halved and process.boson and process.boson.is_chiral:
            fields["current"] = bosons.neutral_current(process)
        if indices.flow_count(process):
            fields |= self._flows(images, choices)
        if self._has_correlations:
            fields["correlations"] = self._correlations(images, choices)
        return record(fields)

    def _flows(self, images: Images, choices: Choices) -> dict[str, str]:
        process, leading = choices.process, calculations.leading_color(choices, True)
        by_power = calculations.amplitudes_of(leading)
        labels = trace_labels(process)
        return {
            "amplitudes": self._programs(images, by_power, summed=False),
            "flows": str(len(labels)),
            "powers": str(by_power.amplitudes.size // len(labels)),
            "places": images.pointer(by_power.amplitudes.buffer_places().astype(np.uint32)),
            "frames": images.pointer(indices.flow_frames(process)),
            "gluon_count": str(len(labels.permuted)),
            "gluons": braces(labels.permuted or [0]),
        }

    def _correlations(self, images: Images, choices: Choices) -> str:
        def linear(calculation: Calculation, factors: np.ndarray, probe: int = _NO_PROBE) -> str:
            fields = {
                "summed": self._programs(images, calculation, summed=True, probe=probe),
                "given": self._programs(images, calculation, summed=False, probe=probe),
                "outputs": calculation.contraction.outputs,
                "factors": images.pointer(np.moveaxis(factors, 0, -1)) if factors.size else "0",
            }
            return images.named("Correlated", braces([record(fields)]))

        process, legs = choices.process, range(choices.process.legs)
        fields = {"matrix": linear(*correlations.matrix(choices))}
        # Only UMAMI asks for a row without a probe, and reads just its end.
        fields["rows[0]"] = linear(calculations.squared(choices), np.eye(len(legs) + 1)[-1:])
        for leg in process.gluon_legs:
            calculation, factors = correlations.row(choices, leg)
            row = np.column_stack([factors, factors[:, leg] / self._nc])
            fields[f"rows[{1 + leg}]"] = linear(calculation, row, leg)
        for i, k in combinations_with_replacement(legs, 2):
            fields[f"pairs[{i}][{k}]"] = linear(*correlations.pair(choices, i, k))
        for leg, spectator in product(spin_tensor_legs(process), (None, *legs)):
            tensor = correlations.spin_tensor(choices, leg, spectator)
            place = 0 if spectator is None else 1 + spectator
            fields[f"tensors[{leg}][{place}]"] = linear(tensor, np.zeros(0), leg)
        return images.named("Correlations", braces([record(fields)]))

    def _programs(
        self, images: Images, calculation: Calculation, summed: bool, probe: int = _NO_PROBE
    ) -> str:
        """For each number of events, up to a full vector."""
        machine = images.processor.machine
        chosen = [calculation.program(n + 1, summed, probe, machine) for n in range(MOST_LANES)]
        names = {each: self._program(images, each) for each in dict.fromkeys(chosen)}
        return braces(names[program] for program in chosen)

    def _program(self, images: Images, program: Program) -> str:
        # A helicity is drawn from the terms of the matrix element. Other outputs are only summed.
        results = program.terms.size if program.outputs == 1 else program.outputs
        most = max(_BLOCK_EVENTS, program.chunk_rows)
        self._block = max(self._block, most)
        cache_bytes = images.processor.machine.own_cache_bytes
        fitting = min(cache_bytes // (8 * results), most) // program.width
        return images.program(
            program,
            results=results,
            most_events=program.width * max(1, fitting),
            parke_taylor=int(program.stages["load"].parke_taylor),
            helicities=images.pointer(indices.helicity_indices(program.terms, self._processes[0])),
        )


def _check_alike(processes: Sequence[Process]) -> None:
    first, rule = processes[0], "the processes of one library must have the same"
    for other in processes[1:]:
        if other.legs != first.legs:
            raise ValueError(
                f"{rule} number of legs, but {first} has {first.legs} and {other} has "
                f"{other.legs}; export them apart, each with its own --name"
            )
        if indices.helicity_states(other) != indices.helicity_states(first):
            raise ValueError(
                f"{rule} helicities, leg by leg, but {first} and {other} differ in a boson; "
                "reorder their legs, or export them apart, each with its own --name"
            )
        if other.masses != first.masses:
            raise ValueError(
                f"{rule} masses, leg by leg, but {first} has {list(first.masses)} and {other} has "
                f"{list(other.masses)}; reorder their legs, or export them apart, each with its "
                "own --name"
            )
