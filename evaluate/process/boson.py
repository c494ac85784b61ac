"""The one electroweak boson of a process: an outgoing photon, or what a lepton pair came from."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from colorsum.evaluate.process.electroweak import Electroweak, is_upper

RIGHT_HANDED, LEFT_HANDED = range(2)


@dataclass(frozen=True)
class Boson:
    #: The photon; or, all taken as outgoing, the lepton and then the antilepton.
    legs: tuple[int, ...]
    #: Their PDG codes, as outgoing.
    codes: tuple[int, ...]
    #: For a W, the quark flavor that stands in its doublet where each lepton stands in its own.
    flavors: tuple[int, ...]
    parameters: Electroweak

    @property
    def is_photon(self) -> bool:
        return len(self.legs) == 1

    @property
    def is_w(self) -> bool:
        return bool(self.flavors)

    @property
    def has_neutrino(self) -> bool:
        return not self.is_photon and any(map(is_upper, self.codes))

    @property
    def mass_and_width(self) -> tuple[float, float]:
        own = self.parameters
        return (own.mw, own.ww) if self.is_w else (own.mz, own.wz)

    def couplings(self, flavor: int) -> np.ndarray:
        """[the quark's chirality, the lepton's, pole], the product of the two vertices.

        Pole 0 is the photon's, and pole 1 that of the Z or the W. A real photon has one vertex.
        """
        own, lepton, couplings = self.parameters, self.codes[0], np.zeros((2, 2, 2))
        if self.is_photon:
            couplings[..., 0] = own.photon_coupling(flavor)
            return couplings
        for quark_hand, lepton_hand in product((RIGHT_HANDED, LEFT_HANDED), repeat=2):
            are_left = quark_hand == LEFT_HANDED, lepton_hand == LEFT_HANDED
            if self.is_w:
                poles = 0.0, own.w_coupling(are_left[0]) * own.w_coupling(are_left[1])
            else:
                poles = (
                    own.photon_coupling(flavor) * own.photon_coupling(lepton),
                    own.z_coupling(flavor, are_left[0]) * own.z_coupling(lepton, are_left[1]),
                )
            couplings[quark_hand, lepton_hand] = poles
        return couplings
