"""Questions that take one call."""

import os
from collections.abc import Mapping
from pathlib import Path

from . import _native, _reading
from . import _terms as t
from . import _variables as v
from ._builders import Formula, Formulas, Not
from ._declarations import Signature
from ._functions import Uninterpreted
from ._native import FarkasError
from ._nodes import SortRef
from ._rewriting import replace
from ._solver import Solver, sat, unsat
from ._terms import BoolRef, ExprRef, FuncDeclRef


def SolverFor(logic: str) -> Solver:
    """A solver. The logic makes no difference, since the method follows from the formulas."""
    return Solver()


def _solver(options: Mapping[str, int]) -> Solver:
    solver = Solver()
    solver.set(**options)
    return solver


def solve(*args: Formulas, **options: int) -> None:
    """Prints a model of the formulas, or that there is none."""
    solver = _solver(options)
    solver.add(*args)
    answer = solver.check()
    print(
        solver.model() if answer == sat else "no solution" if answer == unsat else "failed to solve"
    )


def prove(claim: Formula, **options: int) -> None:
    """Prints that a formula always holds, or a counterexample."""
    solver = _solver(options)
    answer = solver.check(Not(claim))
    if answer == sat:
        print("counterexample", solver.model(), sep="\n")
    else:
        print("proved" if answer == unsat else "failed to prove")


def eliminate(formula: Formula, **options: int) -> BoolRef:
    """An equivalent formula without quantifiers. The options are those of `Solver.set`."""
    return _reading.formulas(_solver(options)._native.eliminate(t.formula(formula)._term))[0]


def interpolants(*parts: Formulas, **options: int) -> list[BoolRef]:
    """For formulas that cannot all hold, a Craig interpolant at each place between two of them."""
    formulas = list(map(t.formula, t.flatten(parts)))
    listing = _solver(options)._native.interpolants([formula._term for formula in formulas])
    return _reading.formulas(listing)


def parse_smt2_string(
    script: str | bytes,
    *,
    sorts: Mapping[str, SortRef] | None = None,
    decls: Mapping[str, ExprRef | FuncDeclRef] | None = None,
) -> list[BoolRef]:
    """The assertions of an SMT-LIB script, in which the names in `decls` stand for their terms.

    It may also use the `sorts`, and the functions among `decls`, under their own names.
    """
    signature, terms = Signature(), {}
    for name, meaning in [*(sorts or {}).items(), *(decls or {}).items()]:
        if isinstance(meaning, SortRef | Uninterpreted) and meaning._name != name:
            raise FarkasError(f"a script cannot call '{meaning}' by another name")
        if isinstance(meaning, SortRef):
            signature.add_sort(meaning)
        elif isinstance(meaning, Uninterpreted):
            signature.add_function(meaning)
        else:
            terms[name] = t.expression(meaning() if isinstance(meaning, FuncDeclRef) else meaning)
    images = {v.variable(name, term.sort()): term for name, term in terms.items()}
    known = _reading.Declared(signature.add_terms(images), list(images))
    commands, _ = _reading.parse(script, known)
    formulas = t.connective("and", (it.term for it in commands if it.name == "assert"))
    images = {old: new for old, new in images.items() if old is not new}
    return list(map(t.formula, (replace(formulas, images) if images else formulas).children()))


def parse_smt2_file(
    path: str | os.PathLike[str],
    *,
    sorts: Mapping[str, SortRef] | None = None,
    decls: Mapping[str, ExprRef | FuncDeclRef] | None = None,
) -> list[BoolRef]:
    """Like `parse_smt2_string`, for the script in a file."""
    return parse_smt2_string(Path(path).read_bytes(), sorts=sorts, decls=decls)


def run_script(script: str | bytes) -> str:
    """The replies to an SMT-LIB script, as the command `farkas` gives them."""
    replies, errors = _native.Interpreter(None, None).run(_reading.encoded(script))
    if errors:
        raise FarkasError(replies.rstrip())
    return replies
