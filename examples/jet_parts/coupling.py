"""The strong coupling of an LHAPDF set, as the table that MadSpace interpolates."""

import re
import sys

import madspace as ms
import numpy as np

Z_MASS, USUAL_ALPHA_S = 91.188, 0.118
_ENTRY = re.compile(r"^(AlphaS_\w+)\s*:\s*(\[[^]]*\]|[^#\n]*)", re.MULTILINE)


def strong_coupling(grid, alpha_s, folder):
    """The set's own, unless `alpha_s` is given: then it runs from the Z mass at one loop."""
    entries = {} if alpha_s else coupling_entries(grid)
    if entries:
        scales, values = table_of(entries, grid)
    else:
        if not alpha_s:
            print(
                f"warning: {grid.name} has no .info file or header that gives its alpha_s, so it "
                f"is taken to be {USUAL_ALPHA_S} at the Z mass; --alpha-s sets another",
                file=sys.stderr,
            )
        scales = Z_MASS * np.exp(np.arange(-72, 113) / 16)  # from 1 GeV to 100 TeV
        inverse = 1 / (alpha_s or USUAL_ALPHA_S) + 23 / (6 * np.pi) * np.log(scales / Z_MASS)
        if not (inverse > 0).all():
            sys.exit(f"with --alpha-s {alpha_s}, the coupling diverges above 1 GeV")
        scales, values = scales.tolist(), (1 / inverse).tolist()
    (table := folder / "coupling.info").write_text(f"AlphaS_Qs: {scales}\nAlphaS_Vals: {values}\n")
    return ms.AlphaSGrid(str(table))


def coupling_entries(grid):
    """As in LHAPDF, the header of a member overrides the .info file of its set."""
    info = grid.with_name(grid.stem.rpartition("_")[0] + ".info")
    of_set = info.read_text("utf-8-sig", "replace") if info.is_file() else ""
    of_member = grid.read_text("utf-8-sig", "replace").partition("\n---")[0]
    of_set, of_member = entries_in(of_set), entries_in(of_member)
    if float((of_set | of_member).get("AlphaS_MZ", 0)) != float(of_set.get("AlphaS_MZ", 0)):
        of_set.pop("AlphaS_Vals", None)  # that table is of another member
    return of_set | of_member


def entries_in(text):
    return {name: value.strip(" \"'") for name, value in _ENTRY.findall(text)}


def table_of(entries, grid):
    is_table = entries.get("AlphaS_Type", "ipol").lower() == "ipol"
    if is_table and {"AlphaS_Qs", "AlphaS_Vals"} <= entries.keys():
        texts = entries["AlphaS_Qs"], entries["AlphaS_Vals"]
        return ([float(word) for word in re.findall(r"[^][,\s]+", text)] for text in texts)
    sys.exit(
        f"cannot use the alpha_s of {grid.name}: its set gives a formula, or no table for this "
        f"member; --alpha-s {entries.get('AlphaS_MZ', 'VALUE')} runs it from the Z mass at one loop"
    )
