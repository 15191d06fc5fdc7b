"""Assertions in scopes, and checks of them."""

import enum
import itertools
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

from . import _native, _reading
from . import _terms as t
from . import _variables as v
from ._builders import Bool, Formula, Formulas, Implies
from ._declarations import Signature
from ._functions import FUNCTIONS
from ._model import ModelRef
from ._native import FarkasError
from ._printing import declaration, require_distinct_names
from ._terms import BoolRef, ExprRef


class CheckSatResult(enum.Enum):
    """The answer of a check."""

    sat = "sat"
    unsat = "unsat"
    unknown = "unknown"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


sat, unsat, unknown = CheckSatResult.sat, CheckSatResult.unsat, CheckSatResult.unknown

NUMBER_OPTIONS = ("timeout", "rlimit", "max_memory", "threads", "seed")
# Z3 needs these to be switched on, while farkas always has what they ask for.
IDLE_OPTIONS = ("model", "proof", "unsat_core")


class _Scope(NamedTuple):
    """The lengths to return to."""

    assertions: int
    trackers: int
    goals: int


class _Variables:
    """The free variables of a list of terms that grows and shrinks, found when they are needed."""

    def __init__(self) -> None:
        self._found: list[ExprRef] = []
        self._seen: dict[int, None] = {}
        # For each term that has been searched, the sizes of the two before.
        self._marks: list[tuple[int, int]] = []

    def of(self, terms: list[BoolRef]) -> list[ExprRef]:
        try:
            for term in terms[len(self._marks) :]:
                self._marks.append((len(self._found), len(self._seen)))
                self._found += v.free_variables([term], self._seen)
        except BaseException:
            # Ctrl-C must not leave a term half searched.
            self.truncate(0)
            raise
        return self._found

    def truncate(self, length: int) -> None:
        if length < len(self._marks):
            found, seen = self._marks[length]
            del self._marks[length:], self._found[found:]
            while len(self._seen) > seen:
                self._seen.popitem()


class BaseSolver:
    """What `Solver` and `Optimize` have in common."""

    def __init__(self) -> None:
        self._native = _native.Solver()
        self._minimal_cores = False
        self._forget()

    def _forget(self) -> None:
        self._assertions: list[BoolRef] = []
        self._trackers: list[BoolRef] = []
        self._goals: list[_reading.Command] = []
        self._scopes: list[_Scope] = []
        self._variables = _Variables()
        self._declared = _reading.Declared(Signature(), [])
        self._assumed: list[BoolRef] = []
        self._reason = ""
        self._model: ModelRef | None = None
        self._owes_model = False

    def _before_change(self) -> None:
        """Z3's users may ask for the model after adding to a solver, when the library has none."""
        if self._owes_model:
            self.model()

    def set(self, *args: str | int, **options: str | int) -> None:
        """Sets options, given by keyword or as names and values in turn."""
        if len(args) % 2:
            raise FarkasError("each option needs a value")
        for name, value in [*zip(args[::2], args[1::2], strict=True), *options.items()]:
            plain = str(name).removeprefix(":").removeprefix("smt.").removeprefix("sat.")
            self._set(plain.replace("-", "_").replace("random_seed", "seed"), value)

    def _set(self, name: str, value: str | int) -> None:
        if name in NUMBER_OPTIONS:
            least = int(name == "threads")
            if not isinstance(value, int) or not least <= value < 2**64:
                raise FarkasError(f"option '{name}' takes an integer from {least} to 2**64 - 1")
            self._native.set_number(name, value)
        elif name != "core.minimize" and name not in IDLE_OPTIONS:
            raise FarkasError(f"there is no option '{name}'")
        elif not isinstance(value, bool):
            raise FarkasError(f"option '{name}' takes True or False")
        elif name == "core.minimize":
            self._minimal_cores = value

    def add(self, *args: Formulas) -> None:
        """Requires formulas to hold, until the current scope is popped."""
        self._before_change()
        for formula in list(map(t.formula, t.flatten(args))):
            try:
                self._native.add(formula._term)
            except FarkasError as error:
                raise FarkasError(f"{error}, in {formula!r:.200}") from None
            self._assertions.append(formula)

    append = insert = assert_exprs = add

    def __iadd__(self, formulas: Formulas) -> Self:
        self.add(formulas)
        return self

    def assert_and_track(self, a: Formula, p: BoolRef | str) -> None:
        """Adds a formula, for which the Boolean variable `p` stands in an unsat core."""
        tracker = Bool(p) if isinstance(p, str) else t.formula(p)
        if tracker._op != "variable":
            raise FarkasError("a formula must be tracked by a Boolean variable or a name")
        self.add(Implies(tracker, a))
        self._trackers.append(tracker)

    def from_string(self, script: str | bytes) -> None:
        """Adds the assertions of an SMT-LIB script. It may use what the solver has declared."""
        signature, variables = self._declared
        signature = Signature(dict(signature.sorts), dict(signature.functions))
        named = {it._value: it for it in [*variables, *self._all_variables([])]}
        known = _reading.Declared(signature.add_terms(self._all_terms()), list(named.values()))
        commands, declared = _reading.parse(script, known)
        self._accept(commands)
        self._declared = declared

    def _accept(self, commands: list[_reading.Command]) -> None:
        if any(command.name != "assert" for command in commands):
            raise FarkasError("a script with objectives needs an Optimize")
        for command in commands:
            self._assert(command)

    def _assert(self, command: _reading.Command) -> None:
        if command.group:
            self.assert_and_track(t.formula(command.term), command.group)
        else:
            self.add(t.formula(command.term))

    def from_file(self, path: str | os.PathLike[str]) -> None:
        """Like `from_string`, for the script in a file."""
        self.from_string(Path(path).read_bytes())

    def push(self) -> None:
        """Opens a scope."""
        self._before_change()
        self._native.push()
        self._scopes.append(_Scope(len(self._assertions), len(self._trackers), len(self._goals)))

    def pop(self, num: int = 1) -> None:
        """Closes scopes, and withdraws what was added in them."""
        if not 0 <= num <= len(self._scopes):
            raise FarkasError(f"cannot pop {num} of {len(self._scopes)} open scopes")
        for _ in range(num):
            self._native.pop()
            scope, self._owes_model = self._scopes.pop(), False
            self._variables.truncate(scope.assertions)
            del self._assertions[scope.assertions :], self._trackers[scope.trackers :]
            del self._goals[scope.goals :]

    def num_scopes(self) -> int:
        return len(self._scopes)

    def __enter__(self) -> Self:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def reset(self) -> None:
        """Withdraws everything, and keeps the options."""
        self._native.reset()
        self._forget()

    def check(self, *assumptions: Formulas) -> CheckSatResult:
        """Decides the assertions, together with formulas that hold in this check only."""
        assumed = [*self._trackers, *map(t.formula, t.flatten(assumptions))]
        try:
            answer, reason = self._native.check([formula._term for formula in assumed])
        except FarkasError:
            # Either nothing has changed, or the library has no results any more.
            self._model, self._owes_model = None, False
            raise
        except BaseException:
            self._note(assumed, "unknown", "canceled")
            raise
        self._note(assumed, answer, reason)
        return CheckSatResult(answer)

    def _note(self, assumed: list[BoolRef], answer: str, reason: str) -> None:
        self._assumed, self._reason = assumed, reason
        self._model, self._owes_model = None, answer == "sat"

    def interrupt(self) -> None:
        """Makes the check that another thread is running answer `unknown`."""
        self._native.interrupt()

    def reason_unknown(self) -> str:
        """Why the last check answered `unknown`."""
        return self._reason

    def model(self) -> ModelRef:
        """The values that the last check found."""
        if self._model is None:
            terms = [*self._all_terms(), *self._assumed] if FUNCTIONS else []
            self._model = ModelRef(self._native.model(), self._all_variables(self._assumed), terms)
            self._owes_model = False
        return self._model

    def unsat_core(self) -> list[BoolRef]:
        """Trackers and assumptions that suffice to make the last check unsatisfiable."""
        core = (self._assumed[position] for position in self._native.core(self._minimal_cores))
        return list(dict.fromkeys(core))

    def assertions(self) -> list[BoolRef]:
        return list(self._assertions)

    def statistics(self) -> dict[str, int]:
        """Counters of the work done. Their names may change in any release."""
        return dict(self._native.statistics())

    def sexpr(self) -> str:
        """The declarations and assertions in SMT-LIB."""
        variables = {id(it): it for it in self._all_variables([])}.values()
        require_distinct_names(variables)
        signature = Signature().add_terms(self._all_terms())
        signature.require_distinct_names(variables)
        lines = [*signature.declarations(is_strict=True), *map(declaration, variables)]
        lines += [f"(assert {it.sexpr()})" for it in [*self._assertions, *self._trackers]]
        return "".join(f"{line}\n" for line in lines)

    def to_smt2(self) -> str:
        """A script that makes the same check."""
        return self.sexpr() + "(check-sat)\n"

    def __repr__(self) -> str:
        return repr(self._assertions)

    def _all_terms(self) -> Iterable[ExprRef]:
        return itertools.chain(self._assertions, (goal.term for goal in self._goals))

    def _all_variables(self, assumed: Iterable[ExprRef]) -> list[ExprRef]:
        others = v.free_variables([*(goal.term for goal in self._goals), *assumed], {})
        return self._variables.of(self._assertions) + others


class Solver(BaseSolver):
    """Decides formulas incrementally: what one check learns speeds up the next."""

    def proof(self) -> "Proof":
        """A proof of the last answer, `unsat`. Finding it is a search of its own."""
        return Proof(*self._native.proof())


class Proof(NamedTuple):
    """A script, and its refutation in Alethe, as `farkas check` takes them."""

    problem: str
    alethe: str

    def __str__(self) -> str:
        return self.alethe
