"""`color_factor`."""

from typing import Any

from colorsum.precompute.bases.arithmetic import quoted
from colorsum.precompute.bases.exact import closed_value
from colorsum.precompute.bases.texts import parse_tensor


def color_factor(product: str) -> Any:
    """A tensor in which every index is summed, as a sympy expression in `Nc`.

    It is written as for `basis_of`, with Tr(Ta Tb) = delta / 2. With an epsilon, Nc is 3.

    >>> colorsum.color_factor("f(a,b,c) f(a,b,c)")
    Nc*(Nc - 1)*(Nc + 1)
    """
    if not isinstance(product, str):
        raise ValueError(f"a color factor is a text such as 'Tr(a,b,a,b)', not {product!r}")
    try:
        products = parse_tensor(product)
        if legs := products[0].legs:
            raise ValueError(
                f"{min(legs) + 1} is a leg; a summed index is a negative number or a name"
            )
        return closed_value(products)
    except ValueError as error:
        raise ValueError(f"the color factor {quoted(product)}: {error}") from None
