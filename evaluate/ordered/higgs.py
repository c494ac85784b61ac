"""The Feynman rules of the Higgs, as those of `feynman.py`; docs/higgs.md derives them.

Its vertex with two gluon currents is the product of their field strengths. Those have two
components that (a, b, u, f) do not give, F^(-i), so currents and sources get two *extra* ones:

- Without the Higgs in it, a current has F^(-i) there, and a source the commutator in F^(-i).
- With the Higgs in it, both have what multiplies the F^(-i) of the other side.

So the dot product of all six is still the vertex, and all vertices stay cubic.
"""

from colorsum.evaluate.kinematics.sets import Momentum
from colorsum.evaluate.ordered.feynman import Four
from colorsum.evaluate.ordered.instructions import EXTRA, PLUS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import Complex, add_products, conjugate
from colorsum.evaluate.vector.views import View

Extra = tuple[Complex, Complex]


@inline
def add_commutator(extra: Extra, left: View, right: View) -> Extra:
    """What two gluon currents add to F^(-i): [u, a] and [u, b]."""
    return (
        add_products(extra[0], (left[2], right[0], -left[0], right[2])),
        add_products(extra[1], (left[2], right[1], -left[1], right[2])),
    )


@inline
def field_strength(current: Four, commutator: Extra, p: Momentum) -> Extra:
    a, b, u, _ = current
    return (
        add_products(commutator[0] + p.minus * a, (-p.k, u)),
        add_products(commutator[1] + p.minus * b, (-conjugate(p.k), u)),
    )


@inline
def join_gluon_higgs(gluon: View, higgs: View) -> tuple[Four, Extra]:
    """The source of the product F . F, for the field strength of a third current."""
    coupling, x = higgs[0].real, gluon[PLUS].real
    of_gluon, third = coupling * x, -coupling * (x + higgs[PLUS].real)
    source = (
        third * gluon[EXTRA + 1],
        third * gluon[EXTRA],
        (third * x) * gluon[2],
        coupling * gluon[3],
    )
    return source, (of_gluon * gluon[1], of_gluon * gluon[0])


@inline
def add_contact_term(source: Four, with_higgs: View, gluon: View, sign: float) -> Four:
    """The Higgs in the left current meets the commutator of the right one and the third.

    With the sign -1, the Higgs is in the right one.
    """
    first, second = with_higgs[EXTRA], with_higgs[EXTRA + 1]
    if sign < 0:
        first, second = -first, -second
    return (
        add_products(source[0], (first, gluon[2])),
        add_products(source[1], (second, gluon[2])),
        add_products(source[2], (-first, gluon[0], -second, gluon[1])),
        source[3],
    )


@inline
def with_curl(source: Four, extra: Extra, p: Momentum) -> Four:
    """The source of a current that holds the Higgs: `field_strength`, read from the other side."""
    return (
        source[0] - p.minus * extra[0],
        source[1] - p.minus * extra[1],
        add_products(source[2], (p.k, extra[0], conjugate(p.k), extra[1])),
        source[3],
    )


@inline
def join_quark_higgs(q: View, higgs: View) -> Four:
    """It joins the two Weyl spinors as a mass does."""
    coupling = higgs[0].real
    return -coupling * q[3], coupling * q[2], coupling * q[1], -coupling * q[0]
