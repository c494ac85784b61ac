"""The numbers by which plans name particles and vertices."""

#: A gluon between two quark lines is a colored, U(Nc) one, minus 1/Nc times a colorless one.
#: A BOSON is a colorless leg or a lepton pair, times its coupling to one flavor and Weyl half.
COLORED_GLUON, COLORLESS_GLUON, QUARK, ANTIQUARK, BOSON = range(5)

#: The vertex that joins a left and a right current, in color order.
GLUON_GLUON, QUARK_GLUON, GLUON_ANTIQUARK, ANTIQUARK_QUARK = range(4)
QUARK_BOSON, BOSON_ANTIQUARK, GLUON_HIGGS = range(4, 7)

#: Which Weyl spinors of a quark current can differ from zero. A gluon needs BOTH halves.
#: The first is right-handed.
FIRST, SECOND, BOTH = 1, 2, 3
