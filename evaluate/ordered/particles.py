"""The numbers by which plans name particles and vertices."""

from colorsum.evaluate.process.electroweak import Chirality

#: A gluon between two quark lines is a colored, U(Nc) one, minus 1/Nc times a U(1) one.
#: A BOSON is a colorless leg or a lepton pair, times its coupling to one flavor and Weyl half.
COLORED_GLUON, U1_GLUON, QUARK, ANTIQUARK, BOSON = range(5)

#: The vertex that joins a left and a right current, in color order.
GLUON_GLUON, QUARK_GLUON, GLUON_ANTIQUARK, ANTIQUARK_QUARK = range(4)
QUARK_BOSON, BOSON_ANTIQUARK, GLUON_HIGGS = range(4, 7)

#: The Weyl spinors, or *halves*, of a quark current that can differ from zero: a bit for each
#: `Chirality`. A gluon needs BOTH.
ONLY_RIGHT, ONLY_LEFT = (1 << hand for hand in Chirality)
BOTH = ONLY_RIGHT | ONLY_LEFT
