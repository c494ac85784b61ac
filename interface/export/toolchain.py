"""The C compiler."""

import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

_USUAL_NAMES = ("cc", "gcc", "clang")


class CompilerError(OSError):
    """The compiler is missing, or has failed."""


class Compiler:
    """The one that `CC` names, or the system's."""

    def __init__(self) -> None:
        if platform.system() != "Linux":
            raise CompilerError(
                f"libraries can be exported on Linux only, and this is {platform.system()}; export "
                "on the Linux machine that will run the library, or in a Linux container"
            )
        named, *self._flags = shlex.split(os.environ.get("CC", "")) or [""]
        found = next(filter(None, map(shutil.which, [named] if named else _USUAL_NAMES)), None)
        if found is None:
            cause = f"CC names {named}, which was not found" if named else "none is on the PATH"
            raise CompilerError(
                f"exporting needs a C compiler, and {cause}; install gcc or clang, or set CC"
            )
        self._path = Path(found).absolute()

    def run(self, *arguments: str, folder: Path | None = None) -> str:
        done = subprocess.run(
            [self._path, *self._flags, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            report = done.stderr.strip()[-2000:] or f"its status is {done.returncode}"
            raise CompilerError(f"the C compiler {self._path} failed: {report}")
        return done.stdout

    def macros(self, *flags: str, folder: Path | None = None) -> set[str]:
        lines = self.run(*flags, "-dM", "-E", "-x", "c", os.devnull, folder=folder).splitlines()
        return {line.split()[1] for line in lines if line.startswith("#define ")}

    def has_header(self, name: str, unless_defining: str) -> bool:
        """Whether `#include <name>` finds a header that lacks the macro."""
        with tempfile.TemporaryDirectory(prefix="colorsum-") as folder:
            Path(folder, "has.c").write_text(f"#if __has_include(<{name}>)\n#define HAS\n#endif\n")
            if "#define HAS " not in self.run("-dM", "-E", "has.c", folder=Path(folder)):
                return False
            try:
                return unless_defining not in self.macros("-include", name, folder=Path(folder))
            except CompilerError:  # many headers refuse to stand alone
                return True

    def library(self, name: str) -> Path | None:
        """The file of this name that the linker finds by itself."""
        found = Path(self.run(f"-print-file-name={name}").strip())
        return found if found.is_absolute() and found.is_file() else None
