"""Mutation testing: makes one small change to a module at a time, and counts the changes that make a test fail.

    python benchmarks/mutants.py validation/scoring/statistics.py --tests tests/validation/test_statistics.py

No file is changed. Each mutant runs in a forked process, so this needs Linux or macOS.
"""

import argparse
import ast
import copy
import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import Phase, settings

_OPERATORS: dict[type, type] = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.And: ast.Or, ast.Or: ast.And,
    ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn, ast.NotIn: ast.In,
}  # fmt: skip
_OPPOSITES = [("min", "max"), ("any", "all"), ("minimum", "maximum"), ("fmin", "fmax"), ("argmin", "argmax")]
_FUNCTIONS = dict(_OPPOSITES) | {second: first for first, second in _OPPOSITES}
_DROPPED = ("abs", "sqrt")
_NOT_MUTATED = ("annotation", "returns", "args", "decorator_list", "bases")
"""Fields of a definition that are evaluated when it is made, and so cannot be changed in a loaded module."""


def _called_name(node: ast.Call) -> str | None:
    return getattr(node.func, "attr", None) or getattr(node.func, "id", None)


def changed(node: ast.AST) -> ast.AST | None:
    """The mutant of a node: another operator, constant or function, or the node without its negation."""
    mutant: Any = copy.copy(node)
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPERATORS:
            mutant.op = _OPERATORS[type(op)]()
        case ast.Compare(ops=[op, *others]):
            mutant.ops = [_OPERATORS[type(op)](), *others]
        case ast.UnaryOp(operand=operand):
            return operand
        case ast.Constant(value=bool(value)):
            mutant.value = not value
        case ast.Constant(value=int(value)):
            mutant.value = value + 1
        case ast.Constant(value=float(value)):
            mutant.value = 2 * value or 1.0
        case ast.Call(args=[argument]) if _called_name(node) in _DROPPED:
            return argument
        case ast.Call() if (name := _called_name(node)) in _FUNCTIONS:
            mutant.func = copy.copy(node.func)
            setattr(mutant.func, "attr" if isinstance(node.func, ast.Attribute) else "id", _FUNCTIONS[name])
        case _:
            return None
    return mutant  # type: ignore[no-any-return]


def _mutable_nodes(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    for field, content in ast.iter_fields(node):
        if field in _NOT_MUTATED and not isinstance(node, ast.Call):
            continue
        for child in content if isinstance(content, list) else [content]:
            is_class_field = isinstance(node, ast.ClassDef) and not isinstance(child, ast.FunctionDef)
            if isinstance(child, ast.AST) and not is_class_field:
                yield from _mutable_nodes(child)


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


@dataclass
class Mutant:
    """One node of a module's tree, and what takes its place."""

    module: ModuleType
    tree: ast.Module
    node: Any
    replacement: ast.AST

    def __str__(self) -> str:
        place = f"{Path(str(self.module.__file__)).name}:{self.node.lineno}"
        return f"{place}: {ast.unparse(self.node)[:70]}  ->  {ast.unparse(self.replacement)[:70]}"

    def apply(self) -> None:
        """Change the loaded module, and all that was imported from it. It cannot be undone."""
        file = str(self.module.__file__)
        before = list(_code_objects(compile(self.tree, file, "exec")))
        statement = next(top for top in self.tree.body if top.lineno <= self.node.lineno <= (top.end_lineno or 0))
        fields = dict(vars(self.replacement))
        self.node.__class__ = type(self.replacement)
        vars(self.node).update(fields)
        after = _code_objects(compile(self.tree, file, "exec"))
        new_code = dict(zip(before, after, strict=True))
        gc.unfreeze()  # the tests freeze all that is loaded, which hides it from this search
        for function in gc.get_objects():
            if type(function) is FunctionType and function.__code__.co_filename == file:
                function.__code__ = new_code.get(function.__code__, function.__code__)
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            self._assign_again(statement, file)

    def _assign_again(self, statement: ast.stmt, file: str) -> None:
        old = dict(vars(self.module))
        exec(compile(ast.Module([statement], []), file, "exec"), vars(self.module))
        new = {name: value for name, value in vars(self.module).items() if old.get(name) is not value}
        for other in [module for name, module in sys.modules.items() if name.startswith("rahmentafel")]:
            vars(other).update({name: value for name, value in new.items() if vars(other).get(name) is old[name]})


def mutants_of(path: Path) -> list[Mutant]:
    """Every mutant of a source file, which is named from the root of the checkout."""
    module = import_module(".".join(("rahmentafel", *path.with_suffix("").parts)))
    tree = ast.parse(path.read_text(encoding="utf-8"))
    changes = ((node, changed(node)) for node in _mutable_nodes(tree))
    return [Mutant(module, tree, node, replacement) for node, replacement in changes if replacement is not None]


def _in_a_fork(job: Callable[[], object], seconds: int) -> Any:
    """What a job returns, if that is a literal; None if it crashes or takes too long."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.alarm(seconds)
            with os.fdopen(writing, "w") as pipe:
                pipe.write(repr(job()))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        text = pipe.read()
    os.waitpid(child, 0)
    return ast.literal_eval(text) if text else None


def _all_pass(tests: list[pytest.Item], before_each: Callable[[], None] = lambda: None) -> bool:
    for test, following in zip(tests, [*tests[1:], None], strict=True):
        before_each()
        if any(report.failed for report in runtestprotocol(test, log=False, nextitem=following)):
            return False
    return True


def _lines_reached(tests: list[pytest.Item], files: set[str]) -> tuple[list[list[tuple[str, int]]], list[str]] | None:
    """The lines of these files that each test runs, and the modules that the tests load. None if one fails."""
    reached: list[set[tuple[str, int]]] = []

    def trace(frame: FrameType, event: str, _: object) -> Any:
        if frame.f_code.co_filename not in files:
            return None
        reached[-1].add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    def start() -> None:
        reached.append(set())
        sys.settrace(trace)

    return ([list(lines) for lines in reached], list(sys.modules)) if _all_pass(tests, start) else None


class Trial:
    """A pytest plugin that runs the collected tests on each mutant, those that reach its line first."""

    def __init__(self, paths: list[Path], lines: list[int]) -> None:
        self.paths, self.lines = paths, lines
        self.outcomes: list[tuple[Mutant, bool]] = []

    def pytest_collection(self) -> None:
        settings.register_profile("mutants", settings(), phases=[Phase.explicit, Phase.generate])
        settings.load_profile("mutants")

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        mutants = [mutant for path in self.paths for mutant in mutants_of(path)]
        mutants = [mutant for mutant in mutants if not self.lines or mutant.node.lineno in self.lines]
        tests, files, started = session.items, {str(mutant.module.__file__) for mutant in mutants}, time.monotonic()
        unchanged = _in_a_fork(lambda: _lines_reached(tests, files), 3600) if tests else None
        if unchanged is None:
            pytest.exit("The tests must pass on the unchanged code.")
        seconds = round(3 * (time.monotonic() - started)) + 10
        reached, loaded = unchanged
        for name in ("CoolProp.CoolProp", "scipy.stats", "pandera.pandas"):  # too slow to load for each mutant
            if name in loaded:
                import_module(name)
        for mutant in mutants:
            line = (mutant.module.__file__, mutant.node.lineno)
            order = sorted(range(len(tests)), key=lambda number: line not in reached[number])
            self.outcomes.append((mutant, self._survives(mutant, [tests[number] for number in order], seconds)))
        return True

    @staticmethod
    def _survives(mutant: Mutant, tests: list[pytest.Item], seconds: int) -> bool:
        def job() -> bool:
            try:
                mutant.apply()
            except (ArithmeticError, TypeError, IndexError):  # the module would not load
                return False
            except Exception:  # a mutant that we cannot apply is not counted as killed
                return True
            return _all_pass(tests)

        return bool(_in_a_fork(job, seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path, help="source files, from the root of the checkout")
    parser.add_argument("--tests", nargs="+", required=True, help="test files; the faster they are, the better")
    parser.add_argument("--lines", nargs="+", type=int, default=[], help="only the mutants on these lines")
    arguments = parser.parse_args()
    trial = Trial(arguments.sources, arguments.lines)
    if pytest.main(
        ["-qq", "--tb=no", "--disable-warnings", "-p", "no:cacheprovider", *arguments.tests], plugins=[trial]
    ):
        sys.exit(2)
    survivors = [mutant for mutant, survives in trial.outcomes if survives]
    for mutant in survivors:
        print(f"Survived: {mutant}")
    killed = len(trial.outcomes) - len(survivors)
    print(f"{killed} of {len(trial.outcomes)} mutants were killed ({killed / max(len(trial.outcomes), 1):.0%}).")


if __name__ == "__main__":
    main()
