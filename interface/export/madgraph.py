"""Putting a library of color sums into MadGraph: which recipe a file needs, and how to link it.

The recipes themselves stand in `beside/tensors/madgraph.f90`.
"""

import re
import shlex
from pathlib import Path

from colorsum.decoding import text_of
from colorsum.export.naming import Naming


def recipe_for(file: Path) -> str | None:
    """None for a file without a loop that we know, such as a plain list of tensors."""
    text = re.sub(r"\r\n?", "\n", text_of(file))
    text = re.sub(r"(?m)^[Cc*].*|[!#].*", "", text)
    # Fortran ignores blanks, and may continue a statement anywhere.
    code = re.sub(r"\n+ {5}[^ 0\n]|[^\S\n]", "", text).upper()
    if re.search(r"(\b|\*16)JAMP\(NCOLOR,NAMPSO\)", code):
        return "madevent" if re.search(r"SUBROUTINESMATRIX[0-9]+\(", code) else "split orders"
    return "plain" if re.search(r"(\b|\*16)JAMP\(NCOLOR\)", code) else None


def linking_advice(folder: Path, name: str) -> str:
    place, glue = folder.resolve(), Naming(name).glue
    words = shlex.join([str(place / glue), f"-L{place}", f"-l{name}", f"-Wl,-rpath,{place}"])
    for_make = words.replace("$", "$$").replace("#", r"\#")
    return (
        f"The recipes are at the top of {folder / glue}. To link it, add this line to the end of "
        f"the makefile beside MadGraph's file:\nLINKLIBS += {for_make}"
    )
