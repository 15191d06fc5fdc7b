"""What a model says about a function: finitely many cases, and one result for all others."""

from collections.abc import Sequence
from typing import Any

from ._functions import Uninterpreted
from ._printing import symbol
from ._terms import ExprRef


class FuncEntry:
    """The result of a function on some arguments."""

    def __init__(self, args_and_result: Sequence[ExprRef]) -> None:
        *self._args, self._result = args_and_result

    def num_args(self) -> int:
        return len(self._args)

    def arg_value(self, idx: int) -> Any:
        return self._args[idx]

    def value(self) -> Any:
        return self._result

    def as_list(self) -> list[Any]:
        return [*self._args, self._result]

    def __repr__(self) -> str:
        return repr(self.as_list())


class FuncInterp:
    """The value of a function."""

    def __init__(self, function: Uninterpreted, values: Sequence[ExprRef]) -> None:
        """`values` has the arguments and result of each case, and then the other result."""
        width = function.arity() + 1
        starts = range(0, len(values) - 1, width)
        self._entries = [FuncEntry(values[start : start + width]) for start in starts]
        self._function, self._otherwise = function, values[-1]

    def arity(self) -> int:
        return self._function.arity()

    def num_entries(self) -> int:
        return len(self._entries)

    def entry(self, idx: int) -> FuncEntry:
        return self._entries[idx]

    def else_value(self) -> Any:
        return self._otherwise

    def as_list(self) -> list[Any]:
        return [*(entry.as_list() for entry in self._entries), self._otherwise]

    def sexpr(self) -> str:
        """The definition of the function in SMT-LIB."""
        function = self._function
        parameters = " ".join(f"(x!{i} {it.sexpr()})" for i, it in enumerate(function._domain))
        lines = [f"(define-fun {symbol(function._name)} ({parameters}) {function._range.sexpr()}"]
        for entry in self._entries:
            tests = " ".join(f"(= x!{i} {it.sexpr()})" for i, it in enumerate(entry._args))
            tests = f"(and {tests})" if entry.num_args() > 1 else tests
            lines.append(f"(ite {tests} {entry._result.sexpr()}")
        return "\n  ".join([*lines, self._otherwise.sexpr()]) + ")" * len(lines)

    def __repr__(self) -> str:
        def case(entry: FuncEntry) -> str:
            args = tuple(entry._args) if entry.num_args() > 1 else entry._args[0]
            return f"{args} -> {entry._result}"

        return f"[{', '.join([*map(case, self._entries), f'else -> {self._otherwise}'])}]"
