"""The amplitude stage of the trace, adjoint and open-chain bases."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np

from colorsum.evaluate.kinematics.sets import kinematics_size
from colorsum.evaluate.ordered.couplings import plan_boson
from colorsum.evaluate.ordered.instructions import MOST_JOINS_AHEAD, Instructions
from colorsum.evaluate.ordered.orderings import Orderings
from colorsum.evaluate.ordered.parity_partners import plan_parity_partners
from colorsum.evaluate.ordered.particles import ANTIQUARK, QUARK
from colorsum.evaluate.ordered.patterns import End, Rules, Skeleton
from colorsum.evaluate.ordered.plan import PlannedRecursion, Planner
from colorsum.evaluate.ordered.recursion import Recursion
from colorsum.evaluate.ordered.words import RELABELINGS, relabeled_places
from colorsum.evaluate.process import BEAMS, Process
from colorsum.evaluate.process.helicities import Sharing, vector_bits
from colorsum.evaluate.process.particles import GLUON
from colorsum.evaluate.vector.lanes import FOUR, SINGLE, Lanes, doubled, doubles_in
from colorsum.evaluate.vector.machine import Machine
from colorsum.evaluate.workspace import AmplitudeStage, Phase
from colorsum.tables.color.chains import orbits
from colorsum.tables.color.permutations import all_permutations, insertion_rank
from colorsum.tables.runtime.kept import kept
from colorsum.tables.runtime.progress import announce

# A block of amplitudes should stay in the cache, but has the orderings of so many letters at least.
_SMALLEST_BLOCK = 5
# With more lines, a plan for each helicity of the quarks takes too long to make.
_MOST_SHARED_LINES = 3
# How many times as long an instruction takes in double-double.
_DOUBLE_DOUBLE_COST = 8
# By the number of quark lines.
_PLANNING_SECONDS_PER_ORDERING = 1e-7, 1e-6, 2e-5, 2e-4, 1.5e-3, 1.5e-2


@kept
def _plan(rules: Rules, relabeled: bool, block_size: int, width: int) -> PlannedRecursion:
    """Processes that differ only in names and in the order of their legs share their plans."""
    return Planner(rules, relabeled, block_size, width).plan()


@dataclass(frozen=True)
class OrderedAmplitudes:
    process: Process
    basis: Orderings
    #: With None, the coefficient of each power of 1/Nc is computed, in place of their sum.
    nc: int | None = 3
    is_double_double: bool = False
    #: As in `helicity_sum`.
    resolves_leptons: bool = False

    @cached_property
    def _colored_ends(self) -> tuple[int, ...]:
        """The heads, and then the tails. A trace has one leg that is both."""
        chains = self.basis.frames[0]
        return (*(leg for head, _, _ in chains for leg in head), *(tail for _, _, tail in chains))

    @property
    def _ends(self) -> tuple[int, ...]:
        boson = self.process.boson
        return self._colored_ends + (vector_bits(self.process) or (boson.legs if boson else ()))

    @property
    def colored_legs(self) -> tuple[int, ...]:
        """In the order of the color sum: heads, tails and letters."""
        return self._colored_ends + self.letters

    @cached_property
    def letters(self) -> tuple[int, ...]:
        """The permuted legs in the buffer's order. Beams come last, as they cannot be relabeled."""
        return tuple(sorted(self.basis.permuted, key=lambda leg: leg < BEAMS))

    @property
    def legs(self) -> tuple[int, ...]:
        """In the order of the skeleton: heads, tails, the boson's bits of helicity, and letters."""
        return self._ends + self.letters

    @cached_property
    def _flavors(self) -> list[int]:
        """The PDG code of each flavor of the skeleton. Number 0 is for all that has none."""
        codes = (abs(self.process.codes[leg]) for leg in self._colored_ends)
        return list(dict.fromkeys([GLUON, *codes]))

    @cached_property
    def _skeleton(self) -> Skeleton:
        codes, masses, chains = self.process.codes, self.process.masses, self.basis.frames[0]
        tails = [tail for _, _, tail in chains]
        heads = [head[0] if head else tail for head, _, tail in chains]
        ends = [
            End(leg in heads, leg in tails, self._flavors.index(abs(codes[leg])), masses[leg] > 0)
            for leg in self._colored_ends
        ]
        if (boson := self.process.boson) is None:
            return Skeleton(tuple(ends), len(self.letters))
        # Unless they are resolved, massive leptons are a vector like any other.
        colorless = End(is_head=False, is_tail=False, massive=self.resolves_leptons)
        ends += [colorless] * (len(self._ends) - len(ends))
        changed = tuple(map(self._flavors.index, boson.flavors))
        return Skeleton(tuple(ends), len(self.letters), boson.kind, changed)

    @property
    def size(self) -> int:
        return len(self.basis) * (self.process.quark_line_count if self.nc is None else 1)

    def buffer_places(self) -> np.ndarray:
        letter = np.array([self.letters.index(leg) for leg in self.basis.permuted], np.uint8)
        places = insertion_rank(letter[all_permutations(len(letter))])
        return (np.arange(0, len(self.basis), len(places))[:, None] + places).ravel()

    def sharable(self) -> list[tuple[int, ...]]:
        """Legs whose helicities depend on one another go together: those of a massless flavor,
        the two bits of a Z or a lepton pair, and those of a W with both of its flavors."""
        letters: list[tuple[int, ...]] = [(leg,) for leg in reversed(self.letters)]
        if self.process.quark_line_count > _MOST_SHARED_LINES:
            return letters
        skeleton, together = self._skeleton, dict[tuple[str, int], tuple[int, ...]]()
        for leg, end in zip(self._ends, skeleton.ends, strict=True):
            key = ("flavor", end.flavor) if end.flavor and not end.massive else ("leg", leg)
            if end.flavor in skeleton.changed_flavors or leg in vector_bits(self.process):
                key = "boson", 0
            together[key] = (*together.get(key, ()), leg)
        ends = list(together.values())
        # Known helicities halve a massless quark's work. Other ends gain less than letters.
        has_weyl_lines = any(len(legs) > 1 for legs in ends)
        return (
            ends + letters
            if has_weyl_lines or self.process.quark_line_count > 1
            else letters + ends
        )

    def relabelings(self) -> np.ndarray | None:
        lowest = np.array(self.letters[: RELABELINGS.shape[1]])
        if len(lowest) < RELABELINGS.shape[1] or lowest.min() < BEAMS:
            return None
        legs = np.tile(np.arange(self.process.legs), (len(RELABELINGS), 1))
        legs[:, lowest] = lowest[RELABELINGS]
        return legs

    def bytes_per_lane(self) -> int:
        """In double-double, each amplitude is held before and after rounding."""
        return (48 if self.is_double_double else 16) * self.size

    def prepare(self, lanes: Lanes, sharing: Sharing, machine: Machine) -> AmplitudeStage:
        rules, degree, relabeled = self.rules(sharing), len(self.letters), lanes == SINGLE
        functions = len(rules.configurations) * self.size // factorial(degree)
        fitting = machine.block_bytes // (16 * doubles_in(self._in_precision(lanes)) * functions)
        block = max(d for d in range(degree + 1) if d <= _SMALLEST_BLOCK or factorial(d) <= fitting)
        seconds = _PLANNING_SECONDS_PER_ORDERING[self.process.quark_line_count] * len(self.basis)
        announce(f"planning {self.process}", seconds)
        lanes = FOUR if relabeled else lanes
        state_lanes = self._in_precision(lanes)
        planned = _plan(rules, relabeled, factorial(block), doubles_in(state_lanes))

        signs, first_current = self._signs(), kinematics_size(self.process.legs)
        end_current = first_current + planned.currents_size
        boson = plan_boson(self.process, self._flavors, sharing, rules.mixes_parity, self.nc or 1)
        plan = Recursion(
            lanes=lanes,
            state_lanes=state_lanes,
            current=(0,) * planned.current_size,
            instructions=self._with_own_legs(planned.instructions),
            boson=boson,
            parity_partners=plan_parity_partners(rules, functions),
            joins_ahead=_joins_ahead(16 * doubles_in(state_lanes) * planned.currents_size, machine),
            legs=self.process.legs,
            first_current=first_current,
            first_unrounded=end_current if self.is_double_double else 0,
            u1_factor=1 / (self.nc or 1),
            signs=np.tile(signs, functions // len(signs)),
            size=int(planned.instructions.blocks["end_place"][-1]),
            relabeled=relabeled_places() if relabeled else np.zeros((0, 0), np.uint32),
        )
        cycles = 0.1 + len(lanes) / 20  # per machine instruction
        unrounded = 0
        if self.is_double_double:
            cycles, unrounded = _DOUBLE_DOUBLE_COST * cycles, functions * plan.size
        phases = [
            Phase(1, cycles * planned.currents_cost),
            Phase(len(planned.instructions.blocks), cycles * planned.meeting_cost, parallel=True),
        ]
        state = 2 * doubles_in(state_lanes) * (end_current + unrounded)
        return AmplitudeStage(plan, phases, state, 2 * plan.relabeled.size, self.is_double_double)

    def rules(self, sharing: Sharing) -> Rules:
        def in_skeleton(bits: int) -> int:
            return sum((bits >> leg & 1) << index for index, leg in enumerate(self.legs))

        configurations = tuple(map(in_skeleton, sharing.configurations))
        return Rules(self._skeleton, in_skeleton(sharing.legs), configurations, self.nc is None)

    def _with_own_legs(self, instructions: Instructions) -> Instructions:
        """A plan has the skeleton's legs."""
        legs = np.array(self.legs)
        externals, bosons = instructions.externals.copy(), instructions.bosons.copy()
        externals["leg"], bosons["leg"] = legs[externals["leg"]], legs[bosons["leg"]]
        currents = instructions.currents.copy()
        is_quark = np.isin(currents["particle"], (QUARK, ANTIQUARK))
        currents["mass_leg"] = np.where(is_quark, legs[currents["mass_leg"]], 0)
        bits = currents["members"][:, None] >> np.arange(len(legs)) & 1
        currents["members"] = (bits << legs).sum(axis=1) % 2**self.process.legs
        return instructions._replace(externals=externals, bosons=bosons, currents=currents)

    def _in_precision(self, lanes: Lanes) -> Lanes:
        return doubled(lanes) if self.is_double_double else lanes

    def _signs(self) -> np.ndarray:
        """Equal quarks anticommute, so a term has the sign of the way it pairs their flavors.

        Each U(1) gluon, whose -1/Nc has the other minus sign, makes that pairing differ
        from the pairing by color in one exchange. What is left is the sign of the latter.
        """
        every = orbits(max(1, self.process.quark_line_count), len(self.letters))
        ends = np.array([orbit.ends for orbit in every])
        inversions = np.triu(ends[:, :, None] > ends[:, None, :]).sum(axis=(1, 2))
        return np.where(inversions % 2, -1, 1).astype(np.int8)


def _joins_ahead(currents_bytes: int, machine: Machine) -> int:
    """The farther currents are from the core, the earlier they must be fetched."""
    if currents_bytes > machine.last_cache_bytes // 2:
        return MOST_JOINS_AHEAD
    return 2 if currents_bytes > 2 * machine.own_cache_bytes else 0
