"""The installed stubs and docstrings, against the signatures that pybind11 writes."""
import ast
import re
import unittest
from pathlib import Path

import degen
from degen import _core, sim


def arguments_in_stub(function):
    """Each name, with a "=" where it has a default."""
    arguments = function.args
    required = len(arguments.args) - len(arguments.defaults)
    names = [argument.arg + "=" * (k >= required) for k, argument in enumerate(arguments.args)]
    return names + ["*"] * bool(arguments.kwonlyargs) + [argument.arg + "=" for argument in arguments.kwonlyargs]


def arguments_in_doc(function):
    listed = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
    while re.search(r"[\[(]", listed):
        listed = re.sub(r"[\[(][^\[\]()]*[\])]", "", listed)
    return [part.split(":")[0] + "=" * ("=" in part) for part in listed.split(", ") if part]


def public(names):
    return {name for name in names if not name.startswith("_")}


class Stubs(unittest.TestCase):
    def test_every_function_and_class_has_its_stub(self):
        stub = ast.parse(Path(degen.__file__).with_name("_core.pyi").read_text())
        nodes = {node.name: node for node in stub.body if hasattr(node, "name")}
        self.assertEqual(public(nodes) | {"version"}, public(dir(_core)))
        for name in public(nodes):
            node, real = nodes[name], getattr(_core, name)
            with self.subTest(name):
                if isinstance(node, ast.ClassDef):
                    body = node.body + [member for base in node.bases for member in nodes[base.id].body]
                    members = {getattr(one, "name", None) or one.target.id: one for one in body}
                    self.assertEqual(public(members), public(dir(real)))
                    for key, one in members.items():
                        if isinstance(one, ast.FunctionDef) and not one.decorator_list:
                            self.assertEqual(arguments_in_stub(one), arguments_in_doc(getattr(real, key)), key)
                elif not node.args.posonlyargs:
                    self.assertEqual(arguments_in_stub(node), arguments_in_doc(real))

    def test_every_exported_name_is_documented(self):
        for module in (degen, sim):
            for name in module.__all__:
                self.assertRegex(getattr(module, name).__doc__, r"(?m)^(?!\w+\(\w).*\w \w.*[.:]$", name)
