"""Debian's Python of another processor or release, unpacked into a folder, with colorsum in it.

It takes the machine's own Debian mirror and pip's index, needs no root, and installs nothing
outside that folder. What cannot be had skips the test, and says why.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
_PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64"}


class Unavailable(Exception):
    pass


def _run(*command):
    if not shutil.which(command[0]):
        raise Unavailable(f"there is no {command[0]}")
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if done.returncode:
        raise Unavailable(f"{Path(command[0]).name} says: {done.stderr.strip()[-300:]}")
    return done.stdout


def own_architecture():
    return _run("dpkg", "--print-architecture").strip()


class Debian:
    """The packages of one suite and architecture. By default they are this machine's."""

    def __init__(self, folder, suite=None, architecture=None):
        self.folder, self.root = folder, folder / "root"
        self.architecture = architecture or own_architecture()
        mirror, own_suite = self._own_source()
        for part in "lists/partial", "archives/partial", "empty", "root":
            (folder / part).mkdir(parents=True)
        (folder / "status").touch()
        (folder / "sources.list").write_text(
            f"deb [signed-by={_KEYRING}] {mirror} {suite or own_suite} main\n"
        )
        self._apt("apt-get", "--error-on=any", "update")

    @staticmethod
    def _own_source():
        wanted = "Label: Debian", "Component: main", "Identifier: Packages"
        found = _run("apt-get", "indextargets", "--format", "$(REPO_URI) $(RELEASE)", *wanted)
        if not found:
            raise Unavailable("apt knows no Debian mirror; on Debian, run `apt-get update`")
        return found.splitlines()[0].split()

    def _apt(self, program, *arguments):
        settings = {
            "Dir::State": self.folder,
            "Dir::State::status": self.folder / "status",
            "Dir::Cache": self.folder,
            "Dir::Etc::SourceList": self.folder / "sources.list",
            "Dir::Etc::SourceParts": self.folder / "empty",
            "APT::Architecture": self.architecture,
            "APT::Architectures": self.architecture,
            "Acquire::Languages": "none",
            "Debug::NoLocking": "true",
        }
        return _run(program, *(f"-o{key}={value}" for key, value in settings.items()), *arguments)

    def pythons(self):
        """Their versions, the newest first."""
        found = self._apt("apt-cache", "pkgnames", "python3.")
        minors = map(int, re.findall(r"^python3\.(\d+)$", found, re.M))
        return [f"3.{minor}" for minor in sorted(minors, reverse=True)]

    def unpack(self, *packages):
        """With all that they depend on."""
        only = "--yes", "--download-only", "--no-install-recommends"
        self._apt("apt-get", "install", *only, *packages)
        for package in (self.folder / "archives").glob("*.deb"):
            _run("dpkg-deb", "--extract", package, self.root)
        for link in self.root.rglob("*"):  # or they would lead to this machine's own files
            if link.is_symlink() and (target := link.readlink()).is_absolute():
                link.unlink()
                link.symlink_to(self.root / target.relative_to("/"))


def python_with_colorsum(debian, emulator=(), extras=""):
    """A script that starts the newest Python of `debian` that the dependencies have wheels for."""
    folder, root, processor = debian.folder, debian.root, _PROCESSORS[debian.architecture]
    version = _install_wheels(folder, debian.pythons(), processor, extras)
    debian.unpack(f"python{version}", "libstdc++6")
    libraries = [root / start / f"{processor}-linux-gnu" for start in ("lib", "usr/lib")]
    loader = next(path for place in libraries for path in place.glob("ld-linux-*.so.?"))
    python = folder / "python"
    # With `--argv0`, tests that start `sys.executable` come through here again.
    command = [*emulator, loader, "--library-path", ":".join(map(str, libraries))]
    command += ["--argv0", python, root / f"usr/bin/python{version}"]
    places = shlex.join([f"PYTHONHOME={root / 'usr'}", f"PYTHONPATH={folder / 'wheels'}"])
    python.write_text(f'#!/bin/sh\nexec env {places} {shlex.join(map(str, command))} "$@"\n')
    python.chmod(0o755)
    return python


def _install_wheels(folder, versions, processor, extras):
    """For the first of `versions` that has them all, which is returned."""
    pip = sys.executable, "-m", "pip", "--quiet"
    shutil.copytree(ROOT, folder / "copy", ignore=shutil.ignore_patterns(".*", "build", "*-info"))
    subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, folder / "copy"], check=True)
    (wheel,) = folder.glob("colorsum-*.whl")
    platforms = [f"--platform=manylinux{glibc}_{processor}" for glibc in ("_2_28", "2014")]
    options = *platforms, "--only-binary=:all:", "--no-compile", "--target", folder / "wheels"
    reason = Unavailable("Debian lists no Python")
    for version in versions:
        try:
            _run(
                *pip, "install", *options, "--python-version", version, f"{wheel}{extras}", "pytest"
            )
        except Unavailable as error:
            reason = error
        else:
            return version
    raise reason


def emulator_of_aarch64(folder):
    """The machine's own, or else Debian's."""
    if found := shutil.which("qemu-aarch64-static") or shutil.which("qemu-aarch64"):
        return found
    debian = Debian(folder)
    debian.unpack("qemu-user-static")
    emulators = debian.root.glob("usr/bin/qemu-aarch64*")
    return next(each for each in emulators if "_be" not in each.name)  # not the big-endian one
