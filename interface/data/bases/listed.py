"""The caller's own tensors, from texts: checking them as a list, and naming the one at fault."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

from colorsum.data.bases.files import read_tensors
from colorsum.precompute.bases.arithmetic import quoted
from colorsum.precompute.bases.expansions import TensorError, listed_expansion
from colorsum.precompute.bases.texts import Product, parse_tensor, require_equal_legs
from colorsum.tables.color.expansions import Expansion
from colorsum.tables.color.legs import Legs
from colorsum.tables.su3.irreps import ANTITRIPLET, OCTET, SINGLET, TRIPLET

_NAMES = {OCTET: "g", TRIPLET: "q", ANTITRIPLET: "q~"}


def read_list(tensors: Any) -> tuple[list[str], Legs, Expansion]:
    """From texts, or from the path of a file."""
    texts, lines = _texts(tensors)

    def named(number: int) -> str:
        where = f"in line {lines[number]} of {tensors}" if lines else "counting from 0"
        return f"tensor {number} ({where}), {quoted(texts[number])}"

    sums: list[list[Product]] = []
    for number, text in enumerate(texts):
        try:
            sums.append(parse_tensor(text))
            require_equal_legs(sums[-1][0].legs, sums[0][0].legs, "here", "in the first tensor")
            if not sums[0][0].legs and any(product.factors for product in sums[-1]):
                raise ValueError("it has no legs; colorsum.color_factor takes such a product")
            if not number:
                legs = _legs_of(sums[0][0])
        except ValueError as error:
            raise ValueError(f"{named(number)}: {error}") from None
    try:
        return texts, legs, listed_expansion(legs, sums)
    except TensorError as error:
        raise ValueError(f"{named(error.tensor)}: {error}") from None


def _legs_of(product: Product) -> Legs:
    """The last leg is the highest that it names, and any that it skips is colorless."""
    irreps = [product.legs.get(leg, SINGLET) for leg in range(1 + max(product.legs, default=-1))]
    return Legs(" ".join(_NAMES.get(irrep, irrep.name) for irrep in irreps) or "1", tuple(irreps))


def _texts(tensors: Any) -> tuple[list[str], list[int]]:
    """Also the line of each, if they are in a file."""
    if isinstance(tensors, str) and "(" in tensors and not os.path.exists(tensors):  # noqa: PTH110 (never raises)
        raise ValueError(f"there is no file {quoted(tensors)}; give tensors as a list of texts")
    if isinstance(tensors, str | os.PathLike):
        if not (by_line := read_tensors(tensors)):
            raise ValueError(f"{tensors} has no tensors")
        return list(by_line.values()), list(by_line)
    if not isinstance(tensors, Iterable) or isinstance(tensors, Set | Mapping | bytes):
        raise ValueError(
            f"tensors must be a list of texts or a file's path, not {type(tensors).__name__}"
        )
    if not (texts := list(tensors)):
        raise ValueError("the list of tensors is empty")
    for number, text in enumerate(texts):
        if not isinstance(text, str):
            raise ValueError(
                f"tensor {number} (counting from 0) must be a text such as 'T(1,2,3)', not {text!r}"
            )
    return [str(text).strip() for text in texts], []
