"""Writes the stubs of a built package, from its dataclasses and pybind11's signatures: write_stubs.py FOLDER"""
import ast
import dataclasses
import enum
import importlib
import inspect
import re
import sys
import textwrap
from pathlib import Path
from types import ModuleType
from typing import Any, Iterator

IMPORTS = """import collections.abc
import dataclasses
import enum
import os
import pathlib
import typing
from typing import Any, Iterable, List, Optional, Tuple, Union

import numpy
import numpy as np
from numpy.typing import ArrayLike, NDArray

import degen
from degen import sim as sim
"""
ARRAY = r"(?<![\w.])ndarray\[[^\]]*\]"


def as_result(annotation: str) -> str:
    annotation = annotation.replace("ndarray[N, intp]", "NDArray[np.intp]").replace("numpy.ndarray", "NDArray[Any]")
    return re.sub(r"\bdict\b(?!\[)", "dict[str, Any]", re.sub(ARRAY, "NDArray[np.float64]", annotation))


def as_argument(annotation: str) -> str:
    annotation = annotation.replace("degen.Trajectory", "Union[degen.Trajectory, ArrayLike]")
    annotation = re.sub(r"os\.PathLike\b", "Union[str, os.PathLike[str]]", annotation)
    annotation = re.sub(r"\b(List)\[(\w+)\[\d+\]\]", r"typing.Sequence[\2]", annotation)
    annotation = re.sub(r"\biterable\b", "Iterable[Any]", re.sub(r"\bhandle\b", "Any", annotation))
    return re.sub(ARRAY, "ArrayLike", annotation)


def body(doc: str) -> str:
    return textwrap.indent(f'"""{doc.strip()}"""' if doc.strip() else "...", "    ")


def function(name: str, made: Any) -> str:
    if inspect.isfunction(made):
        head = ast.parse(textwrap.dedent(inspect.getsource(made))).body[0]
        assert isinstance(head, ast.FunctionDef) and head.returns
        return f"def {name}({ast.unparse(head.args)}) -> {ast.unparse(head.returns)}:\n{body(made.__doc__ or '')}"
    overloads = re.split(rf"^\d+\. (?={name}\()", made.__doc__, flags=re.M)[1:]
    return "\n".join(f"@typing.overload\n{compiled(name, one)}" for one in overloads) or compiled(name, made.__doc__)


def compiled(name: str, docstring: str) -> str:
    """A compiled function's docstring starts with its signature."""
    signature, _, doc = re.sub(r"array\(.*?\)", "...", docstring, flags=re.S).partition("\n")
    arguments, result = signature[signature.index("(") + 1:].rsplit(") -> ", 1)
    head = ast.parse(f"def {name}({as_argument(arguments)}): ...").body[0]
    assert isinstance(head, ast.FunctionDef)
    head.args.defaults = [ast.Constant(...) for _ in head.args.defaults]
    head.args.kw_defaults = [default and ast.Constant(...) for default in head.args.kw_defaults]
    listed = re.sub(r"^self: [\w.]+", "self", ast.unparse(head.args))
    return f"def {name}({listed}) -> {as_result(result)}:\n{body(doc)}"


def members(made: type) -> Iterator[str]:
    if issubclass(made, enum.Enum):
        yield from (f"{member.name} = {member.value!r}" for member in made)
        return
    for field in dataclasses.fields(made) if dataclasses.is_dataclass(made) else ():
        yield f"{field.name}: {as_result(str(field.type))}" + ("" if field.default is dataclasses.MISSING else " = ...")
    for name, member in inspect.getmembers(made):
        is_own = not issubclass(made, Exception) and not (name == "__init__" and dataclasses.is_dataclass(made))
        if not is_own or name.startswith("_") and name not in ("__init__", "__len__", "__iter__", "__next__"):
            continue
        if isinstance(member, property):
            getter = re.sub(r"\((self|arg0)[^)]*\)", "(self)", function(name, member.fget).partition("\n")[0])
            yield f"{name}: {getter.split(' -> ')[1][:-1]}" if member.fset else f"@property\n{getter}"
            yield body(member.__doc__ or "").strip() if member.fset else body(member.__doc__ or "")
        elif callable(member):
            is_static = isinstance(inspect.getattr_static(made, name), staticmethod)
            yield "@staticmethod\n" * is_static + function(name, member)


def stub(module: ModuleType) -> str:
    parts = [f'"""{module.__doc__}"""', IMPORTS, "__version__: str" if module.__name__ == "degen" else ""]
    for name in module.__all__:
        made = getattr(module, name)
        if isinstance(made, type):
            bases = ("enum.IntEnum" if issubclass(made, enum.IntEnum)
                     else "str, enum.Enum" if issubclass(made, enum.Enum)
                     else made.__bases__[0].__name__ if issubclass(made, Exception) else "")
            decorator = "@dataclasses.dataclass(eq=False)\n" if dataclasses.is_dataclass(made) else ""
            inside = textwrap.indent("\n".join(members(made)), "    ")
            parts.append(f"{decorator}class {name}({bases}):\n{body(made.__doc__ or '')}\n{inside}")
        elif callable(made):
            parts.append(function(name, made))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    sys.path.insert(0, str(folder.parent))
    for module_name, file in ("degen", "__init__.pyi"), ("degen.sim", "sim.pyi"):
        (folder / file).write_text(stub(importlib.import_module(module_name)))
