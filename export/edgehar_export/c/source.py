"""Writing C: constant definitions, and users' text made safe."""

import re
import textwrap
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from edgehar.arrays import Ints
from edgehar.errors import InputError

Value = int | str | Mapping[str, "Value"] | Sequence["Value"]


class Tables:
    """Static constants in the order in which they are added. Each call returns a pointer to one."""

    def __init__(self) -> None:
        self._definitions: list[str] = []
        self.headers = {"ehar_tables.h"}  # those that declare the tables' types

    def array(self, ctype: str, name: str, values: Ints) -> str:
        """`ctype` is a <stdint.h> type. A value that it cannot hold is refused, never wrapped."""
        check_range(ctype, name, values)
        return self._list(ctype, name, [str(int(value)) for value in values.ravel()])

    def rows(self, ctype: str, name: str, rows: Sequence[Value]) -> str:
        return self._list(ctype, name, [_initialiser(row) for row in rows])

    def records(self, ctype: str, name: str, records: Sequence[Sequence[Sequence[int]]]) -> str:
        """As `rows`, for structs whose members are arrays that may be too long for a line."""

        def record(members: Sequence[Sequence[int]]) -> str:
            return "{\n" + "".join(_lines(f"{_initialiser(m)},", 8) for m in members) + "    }"

        body = ", ".join(map(record, records))
        self._definitions.append(
            f"static const {ctype} {name}[{len(records)}] = {{\n    {body},\n}};"
        )
        return name

    def struct(self, ctype: str, name: str, **fields: Value) -> str:
        body = "".join(f"    .{key} = {_initialiser(value)},\n" for key, value in fields.items())
        self._definitions.append(f"static const {ctype} {name} = {{\n{body}}};")
        return f"&{name}"

    def check_words(self, words: int, macro: str, *arguments: int) -> None:
        """Make these tables fail to compile unless a kernel's `macro` comes to `words`."""
        call = f"{macro}({', '.join(f'{argument}L' for argument in arguments)})"
        self._definitions.append(
            f"EHAR_CHECK_WORDS(check{len(self._definitions)}, {call}, {words}L);"
        )

    def _list(self, ctype: str, name: str, items: list[str]) -> str:
        unbroken = " ".join(item.replace(" ", "\0") + "," for item in items)
        body = _lines(unbroken, 4).replace("\0", " ")
        self._definitions.append(f"static const {ctype} {name}[{len(items)}] = {{\n{body}}};")
        return name

    def __str__(self) -> str:
        return "\n\n".join(self._definitions)


def _lines(text: str, indent: int) -> str:
    lines = textwrap.wrap(text, 100 - indent, break_long_words=False, break_on_hyphens=False)
    return "".join(f"{' ' * indent}{line}\n" for line in lines)


def _initialiser(value: Value) -> str:
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f".{key} = {_initialiser(v)}" for key, v in value.items()) + "}"
    return "{" + ", ".join(map(_initialiser, value)) + "}"


def check_limit(what: str, value: int, limit: int, cure: str = "train a smaller model") -> None:
    if value > limit:
        raise InputError(f"{what} is {value}, and the C runtime's limit is {limit}; {cure}")


def check_range(ctype: str, name: str, values: Ints) -> None:
    limits = np.iinfo(ctype.removesuffix("_t"))
    check_limit(f"the largest value in {name}", int(values.max()), limits.max)
    check_limit(f"the size of the most negative value in {name}", -int(values.min()), -limits.min)


def string_literal(text: str) -> str:
    """UTF-8 in octal escapes, which unlike hex ones cannot swallow the character after them."""
    plain = re.compile(r"[A-Za-z0-9 _.,:;()+=<>-]")
    parts = (chr(b) if plain.match(chr(b)) else f"\\{b:03o}" for b in text.encode(errors="replace"))
    return '"' + "".join(parts) + '"'


def comment(paragraph: str) -> str:
    """A C comment that its text can neither end, nor nest, nor splice with a trigraph."""
    text = re.sub(r"[*\\]|\?(?=\?)", "_", paragraph)
    return "/* " + "\n * ".join(textwrap.wrap(text, 94, break_on_hyphens=False)) + " */"


def identifiers(names: Sequence[str]) -> list[str]:
    """Distinct upper-case endings for C names."""
    taken: list[str] = []
    for index, name in enumerate(names):
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        ending = "_".join(re.findall(r"[A-Z0-9]+", letters.upper()))[:40] or str(index)
        while ending in taken:
            ending += f"_{index}"
        taken.append(ending)
    return taken
