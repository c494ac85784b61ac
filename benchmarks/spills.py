"""How well lanes fit ARM's registers, from the assembly of the kernels. Nothing is run or timed."""

import re
from pathlib import Path

from measuring import in_fresh_process, print_table

_STAGES = {"recursion": ("g g > 3g", "auto"), "multiplet recursion": ("g g > 3g", "multiplet")}


def count_spills():
    """It makes this process compile for ARM, so it must run in one of its own."""
    from llvmlite import binding

    import colorsum
    from colorsum.evaluate.call.entry import stage_function
    from colorsum.evaluate.vector import jit, numba_internals
    from colorsum.evaluate.vector.lanes import EIGHT, FOUR
    from colorsum.evaluate.vector.machine import Machine

    def assembly(library):
        library.finalize()
        machine = library.codegen._tm
        machine.set_asm_verbosity(True)
        return machine.emit_assembly(library._final_module).encode()

    plans = {}
    for name, arguments in _STAGES.items():
        calculation = colorsum.Evaluator(*arguments)._squared
        programs = (calculation.program(8, False, -1, Machine(x, x)) for x in (FOUR, EIGHT))
        plans[name] = [program.stages["fill"] for program in programs]
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    binding.get_process_triple = lambda: "aarch64-unknown-linux-gnu"
    numba_internals._object_library_class().emit_native_object = assembly
    rows = []
    for name, by_lanes in plans.items():
        for plan in by_lanes:
            dispatcher, types = stage_function("fill", plan)
            text = numba_internals.object_file(dispatcher.py_func, types, jit.OPTIONS, "fill", "")
            rows.append([name, len(plan.lanes), *_in_inner_loops(text.decode())])
    return rows


def _in_inner_loops(assembly):
    """Vector arithmetic, and vectors that go to the stack or come back from it."""
    blocks = re.split(r"^(?=\.LBB|// %bb)", assembly, flags=re.MULTILINE)
    loops = "".join(block for block in blocks if "Inner Loop Header" in block)
    arithmetic = len(re.findall(r"^\s*f(?:ml[as]|mul|add|sub)\s+v", loops, re.MULTILINE))
    moved = re.findall(r"^\s*(?:ld|st)u?([rp])\s+q.*(?:Spill|Reload)", loops, re.MULTILINE)
    spills = moved.count("r") + 2 * moved.count("p")
    return arithmetic, spills, f"{spills / arithmetic:.2f}"


def main():
    code = f"""
        import sys
        sys.path.insert(0, {str(Path(__file__).parent)!r})
        import spills
        result = spills.count_spills()
    """
    header = ["kernel", "lanes", "arithmetic", "spills and reloads", "ratio"]
    print_table("Inner loops on NEON", header, in_fresh_process(code)[0])
