"""The parameters of the search are few, all in use, and reach it only through its options."""

import ast
from dataclasses import fields
from pathlib import Path

import nx_csdp
from nx_csdp._run.params import Params
from tests.instances import shapes
from tests.tuned import solver


def test_they_are_few_and_each_is_read():
    read = set()
    for path in Path(nx_csdp.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value).endswith("params"):
                read.add(node.attr)
    names = {field.name for field in fields(Params)}
    assert len(names) <= 70
    assert names - read == set()


def test_a_change_holds_for_its_own_call_alone():
    data, request = shapes.shape("uniform", "degree 2", 30, 0)
    calls = nx_csdp.solve, solver(branching_work=0), nx_csdp.solve
    kinds = [solve(data, **request, maximize=False)._proof["kind"] for solve in calls]
    assert [kind == "1-trees" for kind in kinds] == [True, False, True]
