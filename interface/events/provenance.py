"""What a file says of how its events were made."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from colorsum.evaluate.process.particles import QUARKS
from colorsum.events.errors import quoted

NO_GLUON_VERTEX = "a Higgs boson without the gluon vertex, such as one made by weak bosons"


class Statement(NamedTuple):
    """A command, a setting or an entry in a generator's card."""

    line: int
    text: str

    def __str__(self) -> str:
        return f"line {self.line}, {quoted(self.text)}"


class Foreign(Exception):
    """What a statement asks for, and colorsum does not compute. A colon sets off a detail."""

    @staticmethod
    def unknown(word: str) -> Foreign:
        return Foreign(f"something that colorsum does not know: {quoted(word)}")


@dataclass
class Provenance:
    """It starts as that of a file that says nothing, and the readers of a header fill it in."""

    #: The first statement that asks for each kind of thing that colorsum does not compute.
    doubts: dict[str, str] = field(default_factory=dict)
    #: A process with a Z or a Higgs, which another program may have decayed since.
    undecayed: Statement | None = None
    has_gluon_vertex: bool = False
    #: Of the parameter card: its values by our names, and its fermions' entries by their codes.
    electroweak: dict[str, float] = field(default_factory=dict)
    masses: dict[int, float] = field(default_factory=dict)
    yukawas: dict[int, float] = field(default_factory=dict)
    unknown_entry: Statement | None = None
    #: A generator whose defaults need not be ours.
    generator: str | None = None

    @property
    def stated_names(self) -> set[str]:
        """The parameters that the card gives. The masses of the Higgs and the top give kappa_g."""
        has_loop = "mh" in self.electroweak and self.masses.get(QUARKS["t"])
        return {*self.electroweak, *(["kappa_g"] if has_loop else [])}

    def doubt(self, statement: Statement, cause: str) -> None:
        self.doubts.setdefault(cause.partition(":")[0], f"{statement}, asks for {cause}")

    @contextmanager
    def judging(self, statement: Statement, remark: str = "") -> Iterator[None]:
        try:
            yield
        except Foreign as cause:
            self.doubt(statement, f"{cause}{remark}")
