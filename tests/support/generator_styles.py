"""Events of our own, written with the layouts and the oddities of four generators."""

import numpy as np
from event_samples import Sample, along_z, reshuffled

import colorsum

STYLES = ("AmpliCol", "MadGraph5_aMC@NLO", "POWHEG", "Sherpa")
SHOWER_MASSES = {1: 0.33, 2: 0.33, 4: 1.5}
_PROCESSES = [(21, 21, 21, 21), (2, 1, 2, 1), (21, 4, 4, 21), (21, 21, 21, 21, 21)]


def partonic_events():
    """At rest and massless, with helicities that every process allows."""
    return [
        Sample(codes, point, (1,) * len(codes))
        for codes in _PROCESSES
        for point in colorsum.rambo(len(codes), points=3, sqrt_s=321.0987654, seed=codes[1])
    ]


def styled(generator):
    """The text of a file with `partonic_events`, boosted along the beams."""
    return dict(zip(STYLES, (_amplicol, _madgraph, _powheg, _sherpa), strict=True))[generator]()


def _rows(number, event, spell, end, masses=None):
    """The particles of an event. `end` gives VTIMUP and SPINUP."""
    point = event.momenta if masses is None else reshuffled(event.momenta, masses)
    point = along_z(point, 0.3 * (number - 5))
    if masses is not None:  # worked out from each momentum, which leaves noise
        masses = np.sqrt(np.abs(np.square(point) @ [1, -1, -1, -1]))
    rows = []
    for leg, (code, (energy, *vector)) in enumerate(zip(event.codes, point, strict=True)):
        numbers = map(spell, (*vector, energy, 0.0 if masses is None else masses[leg]))
        place = "-1  0  0" if leg < 2 else " 1  1  2"
        rows.append(f"{code:9} {place}  501  502 {' '.join(numbers)} {end}\n")
    return "".join(rows)


def _file(top, init, events, bottom="", version="3.0"):
    return (
        f'<LesHouchesEvents version="{version}">\n{top}<init>\n{init}</init>\n{"".join(events)}'
        f"</LesHouchesEvents>\n{bottom}"
    )


def _amplicol():
    def fortran(number, digits=17):
        mantissa, exponent = f"{abs(number):.{digits - 1}E}".split("E")
        sign, power = "-" if number < 0 else " ", int(exponent) + 1 if number else 0
        return f"{sign}0.{mantissa.replace('.', '')}E{power:+03}"

    events = (
        f"<event>\n {len(event.codes)} 1 {fortran(50, 8)} 0.9E+02 0.75E-02 0.118E+00\n"
        + _rows(number, event, fortran, "0.0000E+00 0.1000E+01")
        + "#color 1 2 3 4\n#overwgt 0.5E+02 0.5E+02 0.0E+00\n</event>\n"
        for number, event in enumerate(partonic_events())
    )
    init = "2212 2212 0.7E+04 0.7E+04 -1 -1 1 1 -3 1\n0.5E+02 0.1E+01 0.5E+02 1\n"
    top = "<header>\n    4   1\n   -1   1.0000000000000000   21 21 21 21\n</header>\n"
    return _file(top, f"{init}<generator name='AmpliCol' version='1.0'>text</generator>\n", events)


def _madgraph():
    scales = "<mgrwt>\n<rscale> 2 0.9E+02</rscale>\n<totfact> 0.1E+08</totfact>\n</mgrwt>\n"
    weights = "".join(f"<wgt id='{name}'> {50 + name:+.7e} </wgt>\n" for name in range(1, 13))
    events = (
        f"<event>\n {len(event.codes)} 1 +5.0000000e+01 9.1e+01 7.5e-03 1.18e-01\n"
        + _rows(number, event, "{:+.10e}".format, "0.0000e+00 1.0000e+00")
        + f"{scales}<rwgt>\n{weights}</rwgt>\n</event>\n"
        for number, event in enumerate(partonic_events())
    )
    card = "<![CDATA[\n# a < b & c\nimport model sm\ngenerate p p > j j\n]]>"
    init = "2212 2212 6.5e+03 6.5e+03 0 0 1 1 -4 1\n5.0e+01 1.0e+00 5.0e+01 1\n"
    init += "<generator name='MadGraph5_aMC@NLO' version='3.5.8'>text </generator>\n"
    return _file(f"<header>\n<MG5ProcCard>\n{card}\n</MG5ProcCard>\n</header>\n", init, events)


def _powheg():
    def masses(event):
        return np.array([0, 0, *(SHOWER_MASSES.get(code, 0) for code in event.codes[2:])])

    events = (
        f"<event>\n {len(event.codes)} 10001 {70 - 10 * number:.5E} 2.0E+01 -1.0E+00 1.6E-01\n"
        + _rows(number, event, "{: .9E}".format, "0.00000E+00 9.000E+00", masses(event))
        + f"#rwgt 1 {number} 1989.25 1 421 0\n</event>\n"
        for number, event in enumerate(partonic_events())
    )
    init = "2212 2212 4.0E+03 4.0E+03 -1 -1 -1 -1 -4 1\n -1.00000E+00 -1.00000E+00 1.0E+00 10001\n"
    return _file("<!--\nfile generated with POWHEG-BOX-V2\n-->\n", init, events, " # the end\n")


def _sherpa():
    events = (
        f"<event trials='{1 + number}' muf2='1936'>\n {len(event.codes)} 1 6.5e+02 44 -1 0.13\n"
        + _rows(number, event, "{:18.10e}".format, "0  9")
        + "</event>\n"
        for number, event in enumerate(partonic_events())
    )
    card = "PROCESSES:\n- 93 93 -> 93 93 93{1}:\n    Order: {QCD: 2, EW: 0}"
    top = "<header>\n<!--\n# created by SHERPA 3.0.1\n-->\n"
    top += f"<SHRunCard>\n{card}\n</SHRunCard>\n</header>\n"
    return _file(top, "2212 2212 6500 6500 0 0 -1 -1 3 1\n 1 1 1 1\n", events, version="1.0")
