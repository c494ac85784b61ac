"""The numbers by which plans name particles and vertices."""

#: A gluon between two quark lines is a U(Nc) one, minus 1/Nc times a COLORLESS one.
GLUON, COLORLESS, QUARK, ANTIQUARK = range(4)

#: The vertex that joins a left and a right current, in color order.
GLUON_GLUON, QUARK_GLUON, GLUON_ANTIQUARK, ANTIQUARK_QUARK = range(4)

#: Which Weyl spinors of a quark current can differ from zero. A gluon needs BOTH halves.
FIRST, SECOND, BOTH = 1, 2, 3
