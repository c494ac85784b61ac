"""A library's name, in its files, its Fortran module and its functions."""

import re
from functools import cache
from pathlib import Path

DEFAULT_NAME = "colorsum"
BESIDE = Path(__file__).with_name("beside")
# With it, the longest names and lines stay within Fortran's limits.
_MOST_LETTERS = 24
# Their files would hide the standard's header, a module of ours or of Fortran's, or what a compiler
# links unasked. The compiler tells what else the system has.
_TAKEN = re.compile(
    r"umami|colorsum_keys|.*example|.*_madgraph|iso_c_binding|iso_fortran_env|ieee_\w+|omp_lib\w*"
    r"|c|m|gcc|gcc_s|gfortran|gomp|quadmath",
    re.IGNORECASE,
)


@cache
def functions() -> list[str]:
    """Those of every library, as its header declares them."""
    header = (BESIDE / "colorsum.h").read_text()
    return re.findall(r"\b((?:umami|colorsum)_\w+)\(", header)


class Naming:
    def __init__(self, name: str) -> None:
        if not re.fullmatch(rf"[A-Za-z][A-Za-z0-9_]{{0,{_MOST_LETTERS - 1}}}", name):
            raise ValueError(
                f"a library's name is a letter and then letters, digits or _, at most "
                f"{_MOST_LETTERS} in all, as C and Fortran need it; {name!r} is not"
            )
        if _TAKEN.fullmatch(name):
            raise ValueError(f"the name {name!r} would clash with other files; choose another")
        self.name, self.library, self.index = name, f"lib{name}.so", f"{name}.json"
        self.header, self.module, self.glue = f"{name}.h", f"{name}.f90", f"{name}_madgraph.f90"
        self.guard = f"COLORSUM_H_{name}"
        #: The further name of each function.
        self.aliases: dict[str, str] = {}
        if name != DEFAULT_NAME:
            self.aliases = {each: f"{name}_{each.partition('_')[2]}" for each in functions()}

    def example(self, file: str) -> str:
        return file if self.name == DEFAULT_NAME else f"{self.name}_{file}"

    def rename(self, text: str) -> str:
        """A header, module or example, for this library."""
        if self.name == DEFAULT_NAME:
            return text
        words = self.aliases | {
            "COLORSUM_H": self.guard,
            "colorsum.h": self.header,
            "colorsum.f90": self.module,
            "lcolorsum": f"l{self.name}",
            "module colorsum": f"module {self.name}",
            "use colorsum": f"use {self.name}",
        }
        words |= {path.name: self.example(path.name) for path in BESIDE.glob("*/example.*")}
        pattern = "|".join(map(re.escape, words))
        return re.sub(rf"\b({pattern})\b", lambda found: words[found[0]], text)
