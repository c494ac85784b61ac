"""The cross section as MadSpace integrates it, with the matrix elements of our library."""

import sys

import madspace as ms
import numpy as np
from jet_parts.phase_space import energy_scale, phase_space


def typical_sizes(context, library, mapping, count):
    """Each subprocess's share of the matrix elements, as a mean over a few points."""
    random = np.random.default_rng(0).random((20_000, mapping.random_dim()))
    momenta, _, _, weights = mapping.map_forward([random])
    if not len(momenta := momenta[weights > 0][:100]):
        sys.exit("hardly any point passes these cuts")
    keys = ms.MatrixElement
    squared = ms.MatrixElement(
        library, [keys.momenta_in, keys.flavor_in], [keys.matrix_element_out]
    )
    flavors = np.arange(count, dtype=np.int32).repeat(len(momenta))
    run = ms.FunctionRuntime(squared.function(), context)
    values = run(np.tile(momenta, (count, 1, 1)), flavors).reshape(count, -1)
    return (values / values.sum(axis=0)).mean(axis=1)


def integrand(options, folder, context, processes, legs, coupling):
    """One channel, which draws a subprocess by its parton densities and its typical size."""
    # A point that the library refuses then gets the weight 0. An error would hang MadSpace.
    (card := folder / "card.dat").write_text("Block colorsum\n  skip_refused 1\n")
    library = context.load_matrix_element(str(folder / "libcolorsum.so"), str(card))
    keys = ms.Integrand.matrix_element_inputs, ms.Integrand.matrix_element_outputs
    squared = ms.MatrixElement(library, *keys, True)

    mapping, beams = phase_space(options, legs), [p["pdg"][:2] for p in processes]
    densities, count = ms.PdfGrid(str(options.grid)), len(processes)
    vegas = ms.VegasMapping(mapping.random_dim(), 64)
    flavors = ms.DiscreteSampler([count], dims_with_prior=[0])
    for each in (densities, coupling, vegas):
        each.initialize_globals(context)
    # MadSpace takes the chances of its discrete choices from files.
    (stored := folder / "globals").mkdir()
    chances = stored / f"{flavors.prob_names()[0]}.npy"
    table = np.lib.format.open_memmap(chances, "w+", float, (1, count), fortran_order=True)
    table[0] = typical_sizes(context, library, mapping, count)
    context.load_globals(str(stored))
    cross_section = ms.DifferentialCrossSection(
        squared, options.energy, None, ms.CachedScale(), beams, ms.CachedPdf(), ms.CachedPdf()
    )
    return ms.Integrand(
        mapping,
        [cross_section] * 2,  # with only one, MadSpace does not record the subprocess
        adaptive_map=vegas,
        discrete_flavor=flavors,
        pid_options=beams,
        pdf_grid=densities,
        running_coupling=ms.RunningCoupling(coupling),
        energy_scale=energy_scale(options, legs, (densities, coupling)),
        channel_indices=[0],
        flavor_remap=range(count),
        flavor_factors=[1.0] * count,
        flavor_mirror=[False] * count,
        # Each flavor index has its own color flows, so each is a subprocess to MadSpace.
        flavor_diff_xs_indices=[0] * count,
        flavor_subproc_indices=range(count),
        flavor_per_subproc_remap=[0] * count,
    )
