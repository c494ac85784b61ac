"""Exporting: from a library's contents to a folder with it and all that its callers need."""

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

from colorsum.default_tables import TablesArgument, store_for
from colorsum.evaluate.process import GivenElectroweak, Masses
from colorsum.export.folder import MARK, check_folder, check_name, fill_folder
from colorsum.export.images import ARRAYS, Images
from colorsum.export.naming import BESIDE, DEFAULT_NAME, Naming, functions
from colorsum.export.objects import object_code
from colorsum.export.processes import ProcessContents
from colorsum.export.processors import Processor, choose_processor
from colorsum.export.tensors import TensorContents
from colorsum.export.toolchain import Compiler
from colorsum.jets import MAX_FLAVORS
from colorsum.tables.bases import checked_nc
from colorsum.tables.runtime.progress import progress_bar

_C_LAYER = Path(__file__).with_name("library")
# Without -march, the C layer runs on any processor, and can say that the kernels would not.
_FLAGS = ("-std=gnu11", "-O3", "-fno-math-errno", "-fPIC", "-shared", "-s", "-I.")
# -Bsymbolic keeps a library's calls within it, whatever others the program has.
_LINKING = ("-Wl,--version-script=exports.map,-Bsymbolic,-z,defs,-z,noexecstack", "-lm")


class Contents(Protocol):
    """What one sort of library holds."""

    #: Its folder in `library/`, which has a header of the same name, and in `beside/`.
    subfolder: str

    def summary(self) -> dict[str, Any]: ...

    def long_lists(self) -> dict[str, Iterator[Any]]:
        """What the JSON file has beyond the summary."""

    def lay_out(self, images: Images) -> tuple[dict[str, Any], list[str]]:
        """Its macros for `layout.h`, and its definitions for `contents.c`."""


def export_library(
    processes: Sequence[Any],
    folder: Path,
    *,
    method: str = "auto",
    nc: int = 3,
    masses: Masses = None,
    tables: TablesArgument = None,
    cpu: str | None = None,
    name: str = DEFAULT_NAME,
    flavors: int = MAX_FLAVORS,
    correlations: bool = False,
    electroweak: GivenElectroweak = None,
) -> dict[str, Any]:
    """Returns what the JSON file says, without its long lists."""
    export = _Export(folder, name, cpu, nc)
    contents = ProcessContents(
        processes,
        store_for(tables),
        method=method,
        nc=export.nc,
        masses=masses,
        flavors=flavors,
        correlations=correlations,
        electroweak=electroweak,
    )
    return export.write(contents)


def export_tensors(
    files: Sequence[Path],
    folder: Path,
    *,
    nc: int = 3,
    tables: TablesArgument = None,
    cpu: str | None = None,
    name: str = DEFAULT_NAME,
) -> dict[str, Any]:
    """A library of color sums over the tensors in each file."""
    export = _Export(folder, name, cpu, nc, with_glue=True)
    return export.write(TensorContents(files, store_for(tables), export.nc))


class _Export:
    def __init__(
        self, folder: Path, name: str, cpu: str | None, nc: int, with_glue: bool = False
    ) -> None:
        """Raises at once what the platform or the folder would, after long work."""
        self.nc, self._folder, self._naming = checked_nc(nc), folder, Naming(name)
        self._compiler = Compiler()
        self._processor: Processor = choose_processor(cpu, self._compiler)
        naming = self._naming
        self._texts = {BESIDE / "colorsum.h": naming.header, BESIDE / "colorsum.f90": naming.module}
        if with_glue:
            self._texts[BESIDE / "tensors" / "madgraph.f90"] = naming.glue
        self._replaced = [naming.library, naming.index, *self._texts.values()]
        check_name(naming, self._compiler)
        check_folder(folder, self._replaced)

    def write(self, contents: Contents) -> dict[str, Any]:
        naming = self._naming
        summary = {
            "about": MARK,
            "version": version("colorsum"),
            "name": naming.name,
            "library": naming.library,
            "cpu": self._processor.name,
            "nc": self.nc,
            **contents.summary(),
        }
        with tempfile.TemporaryDirectory(prefix="colorsum-") as scratch:
            work, finished = Path(scratch, "work"), Path(scratch)
            self._build(contents, work)
            (work / naming.library).rename(finished / naming.library)
            with (finished / naming.index).open("w") as index:
                index.writelines(_json(summary | contents.long_lists()))
                index.write("\n")
            examples = {
                source: naming.example(source.name)
                for source in (BESIDE / contents.subfolder).glob("example.*")
            }
            for source, target in (self._texts | examples).items():
                (finished / target).write_text(naming.rename(source.read_text()))
            fill_folder(self._folder, finished, self._replaced, examples.values())
        return summary

    def _build(self, contents: Contents, work: Path) -> None:
        naming = self._naming
        work.mkdir()
        layer = [*_C_LAYER.glob("*.[ch]"), *(_C_LAYER / contents.subfolder).glob("*.[ch]")]
        for source in (*layer, BESIDE / "colorsum.h"):
            shutil.copyfile(source, work / source.name)
        with (work / ARRAYS).open("wb") as arrays:
            images = Images(self._processor, arrays)
            macros, definitions = contents.lay_out(images)
        macros |= {"COLORS": self.nc, "MARK": f'"{MARK}"', "NAME": f'"{naming.name}"'}
        (work / "layout.h").write_text(images.layout(macros))
        (work / "contents.c").write_text(images.source(f"{contents.subfolder}.h", definitions))
        shown = "".join(f"{each}; " for each in (*functions(), *naming.aliases.values()))
        (work / "exports.map").write_text(f"{{ global: {shown}local: *; }};\n")
        with progress_bar("compiling kernels", len(images.kernels)) as bar:
            for kernel in images.kernels:
                (work / f"{kernel.symbol}.o").write_bytes(object_code(kernel, self._processor.name))
                bar.update()
        self._compiler.run(
            *_FLAGS,
            *("-o", naming.library, f"-Wl,-soname,{naming.library}"),
            *(f"-Wl,--defsym={alias}={function}" for function, alias in naming.aliases.items()),
            *sorted(path.name for path in work.glob("*.[co]")),
            *_LINKING,
            folder=work,
        )


def _json(value: Any, indent: str = "\n") -> Iterator[str]:
    """An iterator is written as it runs, with a line for each entry."""
    inner = indent + "  "
    if isinstance(value, Iterator):
        yield "["
        for number, item in enumerate(value):
            yield f",{inner}" if number else inner
            yield from _json(item, inner)
        yield indent + "]"
    elif isinstance(value, dict) and any(isinstance(item, Iterator) for item in value.values()):
        for number, (key, item) in enumerate(value.items()):
            yield f"{',' if number else '{'}{inner}{json.dumps(key)}: "
            yield from _json(item, inner)
        yield indent + "}"
    else:
        yield json.dumps(value)
