"""A child that is forked while another thread holds a lock of ours goes on."""

import re
from pathlib import Path

from processes import run_python

ROOT = Path(__file__).parents[3]
SOURCES = {
    source.relative_to(ROOT).as_posix(): source.read_text("utf-8")
    for folder in ("evaluate", "interface", "precompute", "tables")
    for source in (ROOT / folder).rglob("*.py")
}


def test_a_child_can_do_what_another_thread_was_doing():
    said = run_python("""
        import os, signal, threading, time, warnings
        from colorsum.evaluate.vector.numba_internals import compiling
        from colorsum.tables.runtime import kept
        from colorsum.tables.runtime import locks
        from colorsum.tables.runtime import progress
        from functools import cached_property

        def within(lock):
            def action(work):
                with lock():
                    work()
            return action

        class Plan:
            def __init__(self, work):
                self.work = work

            @cached_property
            def value(self):
                self.work()

        actions = {
            "attribute": lambda work: Plan(work).value,
            "compiler": within(compiling),
            "kept": within(lambda: kept._SHELF.lock),
            "bar": within(progress._Bar.get_lock),
            "file": within(lambda: locks._opening),
        }
        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
        for name, action in actions.items():
            inside = threading.Event()
            thread = threading.Thread(target=action, args=[lambda: (inside.set(), time.sleep(0.1))])
            thread.start()
            inside.wait()
            if not (child := os.fork()):
                signal.alarm(20)
                action(lambda: None)
                os._exit(0)
            thread.join()
            print(name, os.waitpid(child, 0)[1])
    """)
    assert said == "attribute 0\ncompiler 0\nkept 0\nbar 0\nfile 0\n"


def test_a_fork_waits_for_an_import_of_ours_but_not_for_one_of_the_users(tmp_path):
    (tmp_path / "brief.py").write_text(
        "import __main__, time\n__main__.inside.set()\ntime.sleep(0.2)"
    )
    (tmp_path / "endless.py").write_text(
        "import __main__\n__main__.inside.set()\n__main__.done.wait()"
    )
    code = """
        import os, signal, threading, warnings
        import colorsum.tables.runtime.forks

        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
        signal.alarm(20)
        done = threading.Event()
        for module, importer in ("endless", "mine"), ("brief", "colorsum.lazily"):
            inside, names = threading.Event(), {"__name__": importer}
            threading.Thread(target=exec, args=[f"import {module}", names]).start()
            inside.wait()
        if not (child := os.fork()):
            signal.alarm(20)
            import brief
            os._exit(0)
        done.set()
        print(os.waitpid(child, 0)[1])
    """
    assert run_python(code, PYTHONPATH=tmp_path) == "0\n"


def test_a_child_neither_keeps_nor_removes_the_file_lock_of_its_parent(tmp_path):
    said = run_python(f"""
        import os, signal
        from pathlib import Path
        from colorsum.tables.runtime.locks import exclusive

        target = Path({str(tmp_path)!r}, "table")
        reading, writing = os.pipe()
        with exclusive(target):
            if os.fork():
                os.read(reading, 1)
                os._exit(0)  # as a killed job does
        signal.alarm(20)
        print(os.listdir(target.parent), flush=True)
        os.write(writing, b".")
        with exclusive(target):
            print("the child has the lock")
    """)
    assert said == "['.table.lock']\nthe child has the lock\n"


def test_no_source_has_a_lock_that_a_fork_ignores():
    locking = r"(?<!fork_safe\()(?<!fork_safe\(threading\.)\b(R?Lock|Condition|Semaphore)\("
    # The lock of a long call ends with that call, which no child takes part in.
    assert [name for name, text in SOURCES.items() if re.search(locking, text)] == [
        "evaluate/call/long_call.py",
        "tables/runtime/forks.py",
    ]
