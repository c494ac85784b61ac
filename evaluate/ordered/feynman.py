"""Color-ordered Feynman rules in the light-cone gauge A+ = 0; docs/methods.md derives them.

Every current has four complex components. For a gluon they are (a, b, u, f): the transverse
field and its conjugate, A-, and the transverse field strength, which makes every vertex cubic.
For a quark they are two Weyl spinors, which only a mass mixes. Joining two currents gives a
*source*, ordered so that its plain dot product with a third current is the vertex of all three.
A propagator turns a source into a current. Each vertex omits a factor 1/sqrt(2).

The rules for spinors are written for a right-handed quark. They serve a left-handed antiquark as
they are, and the two other cases *conjugated*: with a and b exchanged, and k* for k.
"""

from typing import NamedTuple

from colorsum.evaluate.kinematics.sets import (
    MASS,
    NEGATIVE,
    POSITIVE,
    SPINOR,
    Momentum,
    absolute_square,
    leg_momentum,
)
from colorsum.evaluate.ordered.instructions import FROM_ROW
from colorsum.evaluate.ordered.particles import QUARK
from colorsum.evaluate.process import BEAMS
from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.lanes import (
    Complex,
    Real,
    add_in_order,
    add_products,
    conjugate,
    exceeds,
    if_positive,
    make_complex,
    sqrt,
    zero_like,
)
from colorsum.evaluate.vector.views import View

Four = tuple[Complex, Complex, Complex, Complex]
Weyl = tuple[Complex, Complex]


@inline
def load(view: View, start: int) -> Four:
    return view[start], view[start + 1], view[start + 2], view[start + 3]


@inline
def store(view: View, start: int, four: Four) -> None:
    view[start], view[start + 1], view[start + 2], view[start + 3] = four


@inline
def scaled(factor: float, four: Four) -> Four:
    return factor * four[0], factor * four[1], factor * four[2], factor * four[3]


@inline
def dot(p: Four, q: Four) -> Complex:
    """In two halves that do not wait for each other, which a processor overlaps better."""
    zero = zero_like(p[0])
    first = add_products(zero, (p[0], q[0], p[1], q[1]))
    return add_in_order(first, add_products(zero, (p[2], q[2], p[3], q[3])))


@inline
def helicity_weights(leg_state: View, helicity: int) -> tuple[Complex, Complex]:
    """Of the outgoing helicities + and -, for the `helicity` of an `External`."""
    if helicity == FROM_ROW:
        return leg_state[POSITIVE], leg_state[NEGATIVE]
    zero = zero_like(leg_state[POSITIVE].real)
    return make_complex(zero + helicity, zero), make_complex(zero + (1 - helicity), zero)


@inline
def external_gluon(leg_state: View, leg: int, positive: Complex, negative: Complex) -> Four:
    """The wave function of a leg with these weights for the outgoing helicities + and -."""
    if leg == 1:  # it moves along -z, which swaps the polarizations, and has k+ = k = 0
        return negative, positive, zero_like(positive), zero_like(positive)
    p = leg_momentum(leg_state)
    kb, ka = negative * p.k, positive * conjugate(p.k)
    return positive, negative, (ka + kb) * (1 / p.plus), ka - kb


@inline
def external_photon(p: Momentum, positive: Complex, negative: Complex) -> Four:
    """Its (a, b, u, w), without a time component. With A+ = 0 it would grow along beam 1."""
    per_both = 1 / (p.plus * (p.plus + p.minus))
    per_energy, ka, kb = p.plus * per_both, positive * conjugate(p.k), negative * p.k
    u = (ka + kb) * per_energy
    a = positive * (p.plus * per_energy) - (kb * p.k) * per_both
    return a, negative * (p.plus * per_energy) - (ka * conjugate(p.k)) * per_both, u, -u


@inline
def external_quark(
    leg_state: View, leg: int, particle: int, positive: Real, negative: Real
) -> Four:
    p, mu = leg_momentum(leg_state), leg_state[MASS].real
    # The factors of sqrt(2) that the line's other rules leave out add up to 2.
    left, right = (2 * positive, 2 * negative) if particle == QUARK else (negative, positive)
    if exceeds(mu, zero_like(mu)):
        up, down, k = leg_state[SPINOR], leg_state[SPINOR + 1], p.k
        if particle == QUARK:
            source = -left * down, left * up, right * conjugate(down), -right * conjugate(up)
        else:
            source = -left * conjugate(down), left * conjugate(up), right * down, -right * up
        overlap = absolute_square(up * k - down * p.plus) + absolute_square(up * mu)
        norm = -sqrt(p.plus / overlap) / 2
        matrix = weyl_propagator(particle, particle != QUARK, p, mu * mu, norm, 1 / p.plus)
        return propagate_dirac(source, matrix, 2 * mu * norm)
    zero = zero_like(p.plus)
    root, ratio = make_complex(p.plus, zero), make_complex(p.minus, zero)  # a beam has 1 and 0
    if leg >= BEAMS:
        root = make_complex(sqrt(p.plus), zero)
        ratio = (conjugate(p.k) if particle == QUARK else p.k) * (1 / root.real)
    return left * root, left * ratio, right * root, right * conjugate(ratio)


@inline
def ray_spinor(ray: Momentum) -> Weyl:
    """Of the two proportional forms (r+, r) and (r*, r-), the one that cannot vanish."""
    forward, k, zero = ray.plus - ray.minus, ray.k, zero_like(ray.plus)
    up = make_complex(
        if_positive(forward, (ray.plus, k.real)), if_positive(forward, (zero, -k.imag))
    )
    return up, make_complex(
        if_positive(forward, (k.real, ray.minus)), if_positive(forward, (k.imag, zero))
    )


@inline
def external_vector(
    q: Momentum, s: Real, ray: Weyl, weights: tuple[Complex, Complex, Complex], is_whole: bool
) -> Four:
    """The (a, b, u, w) of an outgoing vector of squared mass s, with these weights for the
    helicities +, - and 0 in a frame where it runs against the `ray`.

    Unless it `is_whole`, it lacks the large term q / m, which massless quarks do not see.
    """
    (up, down), (positive, negative, longitudinal) = ray, weights
    gap, per_plus, mass = q.plus * down - q.k * up, 1 / q.plus, sqrt(s)
    per_overlap = q.plus / (absolute_square(gap) + absolute_square(up) * s / 2)  # 1 / (q . ray)
    # The spinor of the light ray that is left of q without its part along `ray`, conjugated.
    first, second = gap, (conjugate(q.k) * gap - up * (s / 2)) * per_plus
    along = -mass * longitudinal
    top = add_products(positive * first, (along, conjugate(up))) * per_overlap
    bottom = add_products(positive * second, (along, conjugate(down))) * per_overlap
    first, second = (
        conjugate(first) * negative * per_overlap,
        conjugate(second) * negative * per_overlap,
    )
    whole = longitudinal * (1 / mass) if is_whole else zero_like(longitudinal)
    return (
        add_products(whole * q.k, (down, top, second, conjugate(up))),
        add_products(whole * conjugate(q.k), (up, bottom, first, conjugate(down))),
        add_products(whole * q.minus, (down, bottom, second, conjugate(down))),
        add_products(whole * q.plus, (up, top, first, conjugate(up))),
    )


@inline
def join_gluons(source: Four, left: Four, x: Real, right: Four, y: Real) -> Four:
    """Add to the source (b', a', k+ v, t) two gluon currents with k+ = x and y."""
    a_x, b_x, u_x, f_x = left
    a_y, b_y, u_y, f_y = right
    from_right, from_left = (2 * x + y) * u_y, (x + 2 * y) * u_x
    ab, ba = a_x * b_y, b_x * a_y
    return (
        add_products(source[0], (b_x, from_right - f_y, f_x - from_left, b_y)),
        add_products(source[1], (a_x, from_right + f_y, -(f_x + from_left), a_y)),
        source[2] + (y - x) * (ab + ba),
        source[3] + (ba - ab),
    )


@inline
def join_quark_gluon(source: Weyl, q: View, a: Complex, b: Complex, u: Complex) -> Weyl:
    """Add q . slash(A) to a source, where slash(A) = [[u, -b], [-a, 0]]."""
    return add_products(source[0], (q[0], u, -q[1], a)), add_products(source[1], (-q[0], b))


@inline
def join_quark_boson(source: Weyl, q: View, a: Complex, b: Complex, u: Complex, w: Complex) -> Weyl:
    """The same for any gauge: with A+ = w, slash(A) = [[u, -b], [-a, w]]."""
    return add_products(source[0], (q[0], u, -q[1], a)), add_products(
        source[1], (-q[0], b, q[1], w)
    )


@inline
def join_quark_pair(source: Four, q: View, v: View) -> Four:
    """Add q . gamma . v to a gluon's source. The spinor `v` is the one that is conjugated."""
    return (
        add_products(source[0], (-q[1], v[0])),
        add_products(source[1], (-q[0], v[1])),
        add_products(source[2], (q[0], v[0])),
        source[3],
    )


@inline
def fermion_current(q: Four, v: Four) -> Four:
    """The components (a, b, u, w) of the vector q . gamma . v, for a fermion and an antifermion."""
    zero = zero_like(q[0])
    return (
        add_products(zero, (q[0], v[1], q[3], v[2])),
        add_products(zero, (q[1], v[0], q[2], v[3])),
        add_products(zero, (q[1], v[1], q[3], v[3])),
        add_products(zero, (q[0], v[0], q[2], v[2])),
    )


@inline
def propagate_gluon(source: Four, p: Momentum, per_s: Real, per_plus: Real) -> Four:
    """`per_s` and `per_plus` are 1/s and 1/k+, which many currents share."""
    b_source, a_source, v, t = source[0], source[1], source[2] * per_plus, source[3]
    a = add_products(a_source, (v + t, p.k)) * per_s
    b = add_products(b_source, (v - t, conjugate(p.k))) * per_s
    ka, kb = a * conjugate(p.k), b * p.k
    return a, b, (v + ka + kb) * per_plus, ka - kb + t


class WeylPropagator(NamedTuple):
    """The matrix [[k+, k*], [k, k-]] times a factor, with its second column written in terms of
    the first. So a current keeps the ratio of its components that a collinear limit relies on."""

    plus: Real
    k: Complex
    #: k* / k+, and the determinant over k+
    ratio: Complex
    rest: Real


@inline
def weyl_propagator(
    particle: int, is_conjugated: bool, p: Momentum, determinant: Real, per_s: Real, per_plus: Real
) -> WeylPropagator:
    scale = per_s * (2.0 if particle == QUARK else -2.0)
    k = make_complex(p.k.real, p.k.imag * (-1.0 if is_conjugated else 1.0))
    ratio, rest = conjugate(k) * per_plus, scale * determinant * per_plus
    return WeylPropagator(scale * p.plus, scale * k, ratio, rest)


@inline
def propagate_weyl(q: Weyl, m: WeylPropagator) -> Weyl:
    """Multiply by the propagator from the right."""
    first = add_products(m.plus * q[0], (q[1], m.k))
    return first, add_products(m.rest * q[1], (first, m.ratio))


@inline
def propagate_both(q: Four, m: WeylPropagator) -> Four:
    """Both Weyl spinors of a massless quark. The propagator is that of the first."""
    conjugated = WeylPropagator(m.plus, conjugate(m.k), conjugate(m.ratio), m.rest)
    right, left = propagate_weyl((q[0], q[1]), m), propagate_weyl((q[2], q[3]), conjugated)
    return right[0], right[1], left[0], left[1]


@inline
def propagate_dirac(q: Four, m: WeylPropagator, mass_term: Real) -> Four:
    """Each Weyl spinor also gets the other times the `mass_term`, 2 mu / (s - m^2)."""
    both = propagate_both(q, m)
    return (
        both[0] - mass_term * q[3],
        both[1] + mass_term * q[2],
        both[2] + mass_term * q[1],
        both[3] - mass_term * q[0],
    )
