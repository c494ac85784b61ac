"""Programs as static C data: the same words that `Evaluator` hands the entry.

The records are those of `library/contents.h`.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

from colorsum.evaluate import errors
from colorsum.evaluate.call import entry
from colorsum.evaluate.call.planning import MOST_LANES
from colorsum.evaluate.call.program import Program
from colorsum.evaluate.kinematics.faults import Fault
from colorsum.evaluate.vector.packed import pack, words
from colorsum.evaluate.workspace import NO_POINTS
from colorsum.export.objects import ENTRY, Kernel, stage_kernel
from colorsum.export.processors import Processor

#: The file of all arrays, which `library/arrays.c` takes in.
ARRAYS = "arrays.bin"
_ALIGNMENT = 64


class Images:
    """Each method returns a C expression. Whatever is equal is stored once."""

    def __init__(self, processor: Processor, arrays: BinaryIO) -> None:
        self.processor, self._arrays = processor, arrays
        #: The code of the stages that the plans refer to.
        self._stages: dict[Kernel, None] = {}
        self._offsets: dict[bytes, int] = {}
        self._names: dict[tuple[str, str], str] = {}
        self._workspaces: dict[str, int] = {}

    @property
    def kernels(self) -> list[Kernel]:
        return [ENTRY, *self._stages]

    def program(self, program: Program, **more_fields: Any) -> str:
        stages = {name: self._stage(name, plan) for name, plan in program.stages.items()}
        fields = {
            "plan": self.named("int64_t", braces(words(program.plan_of(stages)))),
            "steps": program.steps,
            "rows": program.rows_per_point,
            "chunk_rows": program.chunk_rows,
            **self._workspace(program),
            **more_fields,
        }
        # Each pair of legs has programs of its own, but those of one layout share a workspace.
        layout = str(
            [fields.get(name) for name in ("work", "work_bytes", "results", "most_events")]
        )
        fields["workspace"] = self._workspaces.setdefault(layout, len(self._workspaces))
        return self.named("Program", braces([record(fields)]))

    def named(self, c_type: str, initializer: str) -> str:
        """A constant array."""
        return self._names.setdefault((c_type, initializer), f"item_{len(self._names)}")

    def pointer(self, array: np.ndarray) -> str:
        content = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
        if (digest := hashlib.sha256(content).digest()) not in self._offsets:
            self._offsets[digest] = self._arrays.tell()
            self._arrays.write(content)
            self._arrays.write(bytes(_padded(len(content)) - len(content)))
        return f"(const void *)(arrays + {self._offsets[digest]})"

    def source(self, header: str, definitions: Sequence[str]) -> str:
        """`contents.c`, with the `definitions` that `header` declares."""
        features = (braces([f'"{name}"', *numbers]) for name, *numbers in self.processor.features)
        lines = [
            f'#include "{header}"',
            *(f"extern int64_t {kernel.symbol}();" for kernel in self._stages),
            *(
                f"static const {c_type} {name}[] = {initializer};"
                for (c_type, initializer), name in self._names.items()
            ),
            f"const Feature features[] = {braces([*features, '{0}'])};",
            *definitions,
        ]
        return "\n".join(lines) + "\n"

    def layout(self, more_macros: Mapping[str, Any]) -> str:
        """`layout.h`: the sizes, codes and structures that the C layer shares with the entry."""
        macros = {
            "WIDTH": MOST_LANES,
            "PROGRAMS": len(self._workspaces),
            "ALIGNMENT": _ALIGNMENT,
            "PROCESSOR": f'"{self.processor.name}"',
            "ENTRY": ENTRY.symbol,
            **more_macros,
        }
        for name, code in vars(errors).items():
            if name.isupper() and isinstance(code, int):
                macros[f"FAULT_{name}"] = code
        points = (
            f"struct {{ const double *data; int64_t shape[{field.ndim}]; }} {name};"
            if isinstance(field, np.ndarray)
            else f"int64_t {name};"
            for name, field in NO_POINTS._asdict().items()
        )
        lines = [
            *(f"#define {name} {value}" for name, value in macros.items()),
            f"typedef struct {{ {' '.join(points)} }} Points;",
            f"typedef struct {{ int64_t {', '.join(Fault._fields)}; }} Fault;",
        ]
        return "\n".join(lines) + "\n"

    def _stage(self, name: str, plan: Any) -> Any:
        kernel = stage_kernel(name, plan)
        self._stages[kernel] = None
        image = (
            f"(intptr_t){self.pointer(word)}" if isinstance(word, np.ndarray) else _word(number)
            for word, number in zip(words(plan), pack(plan).image.tolist(), strict=True)
        )
        addresses: Any = kernel.symbol, self.named("int64_t", braces(image))
        return entry.Stage(*(f"(intptr_t){address}" for address in addresses))  # type: ignore[arg-type]

    def _workspace(self, program: Program) -> dict[str, Any]:
        """Its image, with each array as an offset into one allocation. Aliases stay aliases."""
        work, size, image = program.workspace(), 0, []
        offsets: dict[int, int] = {}
        for word, number in zip(words(work.content), work.image.tolist(), strict=True):
            if not isinstance(word, np.ndarray):
                image.append(braces([number, "false"]))
                continue
            if word.size and number not in offsets:
                offsets[number], size = size, size + _padded(word.nbytes)
            image.append(braces([offsets.get(number, 0), "true"]))
        return {
            "work": self.named("WorkWord", braces(image)),
            "work_words": len(image),
            "work_bytes": size,
            "fault_offset": offsets[work.content.fault.ctypes.data],
        }


def braces(items: Iterable[Any]) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def record(fields: Mapping[str, Any]) -> str:
    return braces(f".{name} = {value}" for name, value in fields.items())


def _padded(size: int) -> int:
    return size + -size % _ALIGNMENT


def _word(number: int) -> str:
    return f"(int64_t){number % 2**64}u"
