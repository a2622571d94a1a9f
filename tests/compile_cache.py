"""Compile each C file once in a run of the tests, however many programs it goes into.

Hundreds of builds differ only in a model's tables, and would each compile the whole runtime again.
"""

import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path

from edgehar_export.compilers import Compiler

build_directly = Compiler.build
INCLUDE = re.compile(rb'#\s*include\s*["<]([^">]+)')


def cached_in(folder):
    """A stand-in for `Compiler.build`. Several processes can share `folder`."""

    def build(compiler, output, arguments):
        arguments = list(map(str, arguments))
        if sum(word.endswith(".c") for word in arguments) < 2:
            return build_directly(compiler, output, arguments)
        flags, includes = _for_compiling(arguments)

        def compiled(source):
            texts = sorted((p.name, p.read_bytes()) for p in _with_headers(source, includes))
            key = hashlib.sha256(repr((compiler.command, flags, source.name, texts)).encode())
            if not (path := folder / f"{key.hexdigest()}.o").exists():
                command = tuple(word for word in compiler.command if not word.startswith("-Wl,"))
                build_directly(
                    replace(compiler, command=command, libraries=()),
                    path.with_suffix(f".{os.getpid()}.o"),
                    ["-c", *flags, *(f"-I{include}" for include in includes), source],
                ).replace(path)
            return path

        objects = [compiled(Path(word)) if word.endswith(".c") else word for word in arguments]
        return build_directly(compiler, output, objects)

    return build


def _for_compiling(arguments):
    """The flags that are not for the linker, and the folders of headers."""
    flags, includes, words = [], [], iter(arguments)
    for word in words:
        if word.startswith("-I"):
            includes.append(Path(word[2:] or next(words)))
        elif word == "-T":
            next(words)
        elif not word.endswith(".c") and not word.startswith(("-Wl,", "-l", "-shared")):
            flags.append(word)
    return flags, includes


def _with_headers(source, includes):
    found, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop().resolve()) not in found and path.is_file():
            found.add(path)
            for name in INCLUDE.findall(path.read_bytes()):
                waiting += [folder / name.decode() for folder in (path.parent, *includes)]
    return found
