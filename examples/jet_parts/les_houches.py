"""MadSpace's events, which hold indices, as a Les Houches file with particles and color tags."""

import madspace as ms
import numpy as np

PROTON = 2212
INCOMING, OUTGOING, DECAYED, NO_HELICITY = -1, 1, 2, 9
# Weights in pb, of either sign. Under 3 a shower would count every event as +1, although parton
# densities can be negative, and MadSpace leaves its rare largest weights above the others.
WEIGHT_STRATEGY = -4


def write_events(options, events, status, listed, legs, recipe):
    """The weights average to the cross section. The file appears whole or not at all."""
    weights = np.array(events["weight"])
    if weights.mean() * status.mean > 0:
        weights *= status.mean / weights.mean()
    beams = f"{PROTON} {PROTON} {options.energy / 2} {options.energy / 2}"
    alpha = legs.electroweak.get("alpha", 0)
    made = "".join(f"{name}: {text}\n" for name, text in recipe.items())
    made = made.replace("&", "&amp;").replace("<", "&lt;")
    partial = options.output.with_name(f"{options.output.name}.partial")
    with partial.open("w", encoding="ascii", errors="xmlcharrefreplace") as file:
        # `colorsum reweight` refuses a file with the tag <colorsum_full_color>.
        file.write(
            '<LesHouchesEvents version="3.0">\n<header>\n<colorsum_full_color>\n'
            f"The matrix elements of these events are at full color. Units are GeV.\n{made}"
            f"</colorsum_full_color>\n</header>\n<init>\n{beams} 0 0 0 0 {WEIGHT_STRATEGY} 1\n"
            f"{status.mean:.10e} {status.error:.10e} {abs(weights).max():.10e} 1\n"
            f'<generator name="colorsum" version="{listed["version"]}"/>\n</init>\n'
        )
        for event, weight in zip(events, weights, strict=True):
            numbers = weight, event["ren_scale"], alpha, event["alpha_qcd"]
            file.write(ms.LHEEvent(1, *numbers, particles_of(event, listed, legs)).format())
        file.write("</LesHouchesEvents>\n")
    partial.replace(options.output)


def particles_of(event, listed, legs):
    process = listed["processes"][event["subprocess_index"]]
    flow = process["color_flows"][event["color_index"]]
    helicities = listed["helicities"][event["helicity_index"]]
    particles, pair = [], np.zeros(4)
    for leg, code in enumerate(process["pdg"]):
        momentum = [event[f"part{leg + 1}_{name}"] for name in ("px", "py", "pz", "energy")]
        place = (INCOMING, 0, 0) if leg < 2 else (OUTGOING, 1, 2)
        if leg in legs.leptons:
            place, pair = (OUTGOING, 3, 3), pair + momentum
        tags, mass = (flow["colors"][leg], flow["anticolors"][leg]), legs.masses[leg]
        particles.append(ms.LHEParticle(code, *place, *tags, *momentum, mass, 0, helicities[leg]))
    if legs.leptons:  # a shower keeps the mass of a pair whose boson is listed
        mass = np.sqrt(max(np.square(pair) @ [-1, -1, -1, 1], 0))
        boson = ms.LHEParticle(legs.boson, DECAYED, 1, 2, 0, 0, *pair, mass, 0, NO_HELICITY)
        particles.insert(2, boson)
    return particles
