"""A library of color sums: its lists of tensors, as the records of `tensors.h`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from colorsum.data.bases import basis_of_texts
from colorsum.evaluate.call.planning import MOST_LANES
from colorsum.export.images import Images, braces, record
from colorsum.export.madgraph import recipe_for
from colorsum.tables.runtime.progress import progress_bar
from colorsum.tables.store import TableStore


class TensorContents:
    """The flavor index selects a file."""

    subfolder = "tensors"

    def __init__(self, files: Sequence[Path], store: TableStore, nc: int) -> None:
        self._files = files
        self._bases = [basis_of_texts(store, file, nc) for file in files]
        self._recipes = list(map(recipe_for, files))

    def summary(self) -> dict[str, Any]:
        entries = [
            {
                "index": index,
                "file": str(self._files[index]),
                "tensor_count": len(basis),
                "recipe": self._recipes[index],
            }
            for index, basis in enumerate(self._bases)
        ]
        return {"files": entries}

    def long_lists(self) -> dict[str, Iterator[Any]]:
        entries = zip(self.summary()["files"], self._bases, strict=True)
        return {"files": (entry | {"tensors": iter(basis)} for entry, basis in entries)}

    def lay_out(self, images: Images) -> tuple[dict[str, Any], list[str]]:
        lists, machine = [], images.processor.machine
        with progress_bar("planning", len(self._bases)) as bar:
            for basis in self._bases:
                programs = [basis._sum.program(n + 1, machine) for n in range(MOST_LANES)]
                names = {each: images.program(each) for each in dict.fromkeys(programs)}
                by_count = braces(names[each] for each in programs)
                sizes = images.pointer(basis._sizes / (basis._sizes.max() or 1))
                lists.append(record({"length": len(basis), "sizes": sizes, "programs": by_count}))
                bar.update()
        macros = {"FLAVORS": len(lists), "MOST_TENSORS": max(map(len, self._bases))}
        return macros, [f"const TensorList lists[] = {braces(lists)};"]
