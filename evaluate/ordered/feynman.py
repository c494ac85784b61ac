"""Color-ordered Feynman rules in the light-cone gauge A+ = 0; docs/methods.md derives them.

Every current has four complex components. For a gluon they are (a, b, u, f): the transverse
field and its conjugate, A-, and the transverse field strength, which makes every vertex cubic.
For a quark they are two Weyl spinors, one per helicity. Joining two currents gives a *source*,
ordered so that its plain `dot` with a third current is the vertex of all three. A propagator
turns a source into a current. Each vertex omits a factor 1/sqrt(2).
"""

from colorsum.evaluate.kinematics.sets import Momentum, leg_state
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    View,
    conjugate,
    make_complex,
    sqrt,
    zero_like,
)

Four = tuple[Complex, Complex, Complex, Complex]

GLUON, QUARK, ANTIQUARK = range(3)
GLUON_GLUON, QUARK_GLUON, GLUON_ANTIQUARK, ANTIQUARK_QUARK = range(4)

#: The vertex that joins a left and a right current, in color order.
VERTICES = {
    (GLUON, GLUON): GLUON_GLUON,
    (QUARK, GLUON): QUARK_GLUON,
    (GLUON, ANTIQUARK): GLUON_ANTIQUARK,
    (ANTIQUARK, QUARK): ANTIQUARK_QUARK,
}


@inline
def load(view: View, slot: int) -> Four:
    return view[slot], view[slot + 1], view[slot + 2], view[slot + 3]


@inline
def store(view: View, slot: int, four: Four) -> None:
    view[slot], view[slot + 1], view[slot + 2], view[slot + 3] = four


@inline
def add(p: Four, q: Four) -> Four:
    return p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3]


@inline
def external(slots: View, leg: int, particle: int) -> tuple[Four, Real]:
    """The wave function of a leg, and its outgoing k+."""
    p, positive, negative = leg_state(slots, leg)
    outgoing_plus = -p.plus if leg < BEAMS else p.plus
    zero = zero_like(p.plus)
    if particle == GLUON:
        if leg == 1:  # it moves along -z, which swaps the polarizations, and has k+ = k = 0
            a, b = make_complex(negative, zero), make_complex(positive, zero)
            return (a, b, zero_like(a), zero_like(a)), outgoing_plus
        kb, ka = negative * p.k, positive * conjugate(p.k)
        a, b = make_complex(positive, zero), make_complex(negative, zero)
        return (a, b, (ka + kb) * (1 / p.plus), ka - kb), outgoing_plus
    root = make_complex(sqrt(p.plus), zero)
    ratio = make_complex(sqrt(p.minus), zero) if leg == 1 else p.k / root.real
    if particle == QUARK:
        # The factors of sqrt(2) that the line's other rules leave out add up to 2.
        left, right = 2 * positive, 2 * negative
        return (left * root, left * conjugate(ratio), -right * ratio, right * root), outgoing_plus
    left, right = negative, positive
    return (left * root, left * ratio, -right * conjugate(ratio), right * root), outgoing_plus


@inline
def join_gluons(left: Four, x: Real, right: Four, y: Real) -> Four:
    """The source (b', a', k+ v, t) of two gluon currents with k+ = x and y."""
    a_x, b_x, u_x, f_x = left
    a_y, b_y, u_y, f_y = right
    from_right, from_left = (2 * x + y) * u_y, (x + 2 * y) * u_x
    ab, ba = a_x * b_y, b_x * a_y
    return (
        b_x * (from_right - f_y) + (f_x - from_left) * b_y,
        a_x * (from_right + f_y) - (f_x + from_left) * a_y,
        (y - x) * (ab + ba),
        ba - ab,
    )


@inline
def join_on_line(vertex: int, left: Four, right: Four) -> Four:
    """The sources of the quark-gluon vertex, quark . slash(A) . antiquark.

    slash(A) is [[u, -b], [-a, 0]] for the first Weyl spinor and [[0, b], [a, u]] for the second.
    """
    if vertex == QUARK_GLUON:
        q, (a, b, u, _) = left, right
        return q[0] * u - q[1] * a, -(q[0] * b), q[3] * a, q[2] * b + q[3] * u
    if vertex == GLUON_ANTIQUARK:
        (a, b, u, _), v = left, right
        return u * v[0] - b * v[1], -(a * v[0]), b * v[3], a * v[2] + u * v[3]
    v, q = left, right
    return (
        q[3] * v[2] - q[1] * v[0],
        q[2] * v[3] - q[0] * v[1],
        q[0] * v[0] + q[3] * v[3],
        zero_like(q[0]),
    )


@inline
def propagate_gluon(source: Four, p: Momentum, per_s: Real, per_plus: Real) -> Four:
    """`per_s` and `per_plus` are 1/s and 1/k+, which many currents share."""
    b_source, a_source, v, t = source[0], source[1], source[2] * per_plus, source[3]
    a = (a_source + (v + t) * p.k) * per_s
    b = (b_source + (v - t) * conjugate(p.k)) * per_s
    ka, kb = a * conjugate(p.k), b * p.k
    return a, b, (v + ka + kb) * per_plus, ka - kb + t


@inline
def propagate_on_line(particle: int, q: Four, p: Momentum, per_s: Real) -> Four:
    """Multiply by [[k+, k*], [k, k-]] and by its adjugate, from the right for a quark."""
    k, scale = (p.k, 2 * per_s) if particle == QUARK else (conjugate(p.k), -2 * per_s)
    return (
        (p.plus * q[0] + q[1] * k) * scale,
        (p.minus * q[1] + q[0] * conjugate(k)) * scale,
        (p.minus * q[2] - q[3] * k) * scale,
        (p.plus * q[3] - q[2] * conjugate(k)) * scale,
    )
