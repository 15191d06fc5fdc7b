"""Terms as text: in Python's notation for people, and in SMT-LIB for programs."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from ._native import FarkasError
from ._nodes import INT, Node, body_and_hints, digits, is_quantifier, is_taken

Piece = str | Node

# Written as a tree, a small graph can be endless.
MOST_SUBTERMS = 1000

# How each operator is written between its arguments, and how tightly it binds.
COMPARISON, SUM, PRODUCT, NEGATION, ATOM = range(5)
INFIX = {op: (f" {op} ", COMPARISON) for op in ("<", "<=", ">", ">=")} | {
    "=": (" == ", COMPARISON),
    "distinct": (" != ", COMPARISON),
    "+": (" + ", SUM),
    "-": (" - ", SUM),
    "*": ("*", PRODUCT),
    "/": ("/", PRODUCT),
    "div": ("/", PRODUCT),
    "mod": ("%", PRODUCT),
}
FUNCTIONS = {"=>": "Implies", "ite": "If", "forall": "ForAll", ":pattern": "MultiPattern"}

SIMPLE_SYMBOL = re.compile(r"(?!-\d)[A-Za-z~!$%^&*_+=<>?/-][\w~!@$%^&*+=<>.?/-]*", re.ASCII)
RESERVED = re.compile(
    r"[!_]|as|let|exists|forall|lambda|match|par|assert|echo|exit|push|pop|reset|m(in|ax)imize"
    r"|(assert|check|declare|define|get|reset|set)-.*|BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING"
)


def infix(root: Node) -> str:
    text: list[str] = []
    pending: list[Piece] = [root]
    shown = 0
    while pending and shown < MOST_SUBTERMS:
        piece = pending.pop()
        if isinstance(piece, str):
            text.append(piece)
        else:
            shown += 1
            pending += _infix_pieces(piece)[::-1]
    if not all(isinstance(piece, str) for piece in pending):
        pending = ["..."]
    return "".join(text + [str(piece) for piece in reversed(pending)])


def _binding(term: Node) -> int:
    if term._op == "number":
        return ATOM if term._value.denominator == 1 else PRODUCT
    if term._op == "-" and len(term._args) == 1:
        return NEGATION
    if term._op == "distinct" and len(term._args) > 2:
        return ATOM
    return INFIX[term._op][1] if term._op in INFIX else ATOM


def _infix_pieces(term: Node) -> list[Piece]:
    op, args, binding = term._op, term._args, _binding(term)
    if op == "variable":
        return [term._value]
    if op == "number":
        numerator, denominator = term._value.as_integer_ratio()
        return [digits(numerator) + (f"/{digits(denominator)}" if denominator > 1 else "")]
    if op in ("true", "false"):
        return [op.title()]
    if op == "apply":
        return _application_pieces(term)
    if binding == ATOM:
        name = FUNCTIONS.get(op) or op.title().replace("_", "")
        args = (*args[:-1], body_and_hints(term)[0]) if is_quantifier(term) else args
        if is_quantifier(term) and len(args) > 2:
            return [f"{name}([", *_joined(args[:-1], ", "), "], ", args[-1], ")"]
        return [f"{name}(", *_joined(args, ", "), ")"]
    pieces: list[Piece] = []
    for index, arg in enumerate(args):
        if index or binding == NEGATION:
            pieces.append("-" if binding == NEGATION else INFIX[op][0])
        is_bare = _binding(arg) > binding - (index == 0 and binding in (SUM, PRODUCT))
        pieces += [arg] if is_bare else ["(", arg, ")"]
    return pieces


def _application_pieces(term: Node) -> list[Piece]:
    role, name, args = term._value._role, term._value._name, term._args
    if role == "select":
        return [args[0], "[", args[1], "]"]
    if role == "const":
        return [f"K({term._value.range().domain()}, ", args[0], ")"]
    opening = {"store": "Store(", "recognizer": f"is({name}, "}.get(role, f"{name}(")
    return [opening, *_joined(args, ", "), ")"] if args else [name]


def _joined(terms: Sequence[Piece], separator: str) -> list[Piece]:
    return [piece for term in terms for piece in (separator, term)][1:]


def symbol(name: str) -> str:
    if not is_writable(name):
        raise FarkasError(f"the name {name!r} cannot be written in SMT-LIB")
    if SIMPLE_SYMBOL.fullmatch(name) and not RESERVED.fullmatch(name):
        return name
    return f"|{name}|"


def is_writable(name: str) -> bool:
    return "|" not in name and "\\" not in name and name not in ("true", "false")


def require_distinct_names(variables: Iterable[Node]) -> None:
    """In SMT-LIB, variables of different sorts would become one if they had the same name."""
    named: dict[str, Node] = {}
    for variable in variables:
        if named.setdefault(variable._value, variable) is not variable:
            name = variable._value
            raise FarkasError(f"the name {name!r} has two sorts, which SMT-LIB cannot tell apart")


def declaration(variable: Node) -> str:
    return f"(declare-fun {symbol(variable._value)} () {variable._sort.sexpr()})"


def sexpr(root: Node) -> str:
    """Shared subterms get a `let`, within the innermost quantifier around them."""
    labels = itertools.filterfalse(is_taken, (f"a!{number}" for number in itertools.count(1)))
    text: list[str] = []
    pending: list[Piece] = [root]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            text.append(piece)
        else:
            pending += _scope_pieces(piece, labels)[::-1]
    return "".join(text)


def _scope_pieces(root: Node, labels: Iterator[str]) -> list[Piece]:
    """The text of a term, but for the bodies of its quantifiers."""
    names: dict[int, str] = {}
    pieces: list[Piece] = []
    for term in _shared(root):
        label = next(labels)
        pieces += [f"(let (({label} ", *_spelled(term, names), ")) "]
        names[id(term)] = label
    return [*pieces, *_spelled(root, names), ")" * len(names)]


def _shared(root: Node) -> list[Node]:
    """The subterms that are worth a name, each after those within it."""
    order, uses, pending = [], dict[int, int](), [(root, False)]
    while pending:
        term, is_finished = pending.pop()
        if is_finished:
            order.append(term)
            continue
        uses[id(term)] = uses.get(id(term), 0) + 1
        if uses[id(term)] == 1 and (len(term._args) > 3 or any(arg._args for arg in term._args)):
            pending.append((term, True))
            if not is_quantifier(term):
                pending += [(arg, False) for arg in term._args]
    return [term for term in order if uses[id(term)] > 1]


def _spelled(root: Node, names: dict[int, str]) -> list[Piece]:
    pieces: list[Piece] = []
    pending: list[Piece] = [root]
    while pending:
        term = pending.pop()
        if isinstance(term, str) or id(term) in names:
            pieces.append(names.get(id(term), term))
        elif is_quantifier(term):
            require_distinct_names([*term._args[:-1], *term._value])
            bound = " ".join(f"({symbol(it._value)} {it._sort.sexpr()})" for it in term._args[:-1])
            pieces += [f"({term._op} ({bound}) ", *_annotated(*body_and_hints(term)), ")"]
        elif term._args:
            pending += [")", *_joined(term._args, " ")[::-1], f"({_head(term)} "]
        else:
            pieces.append(_leaf(term))
    return pieces


def _annotated(body: Node, *hints: Node) -> list[Piece]:
    pieces: list[Piece] = []
    for hint in hints:
        if hint._op == ":pattern":
            pieces += [" :pattern (", *_joined(hint._args, " "), ")"]
        elif hint._op != ":qid":
            pieces += [f" {hint._op} ", hint._args[0]]
        elif is_writable(hint._value):
            pieces.append(f" :qid {symbol(hint._value)}")
    return ["(! ", body, *pieces, ")"] if pieces else [body]


def _head(term: Node) -> str:
    if term._op != "apply":
        return term._op
    if term._value._role == "const":
        return f"(as const {term._sort.sexpr()})"
    name = symbol(term._value._name)
    return f"(_ is {name})" if term._value._role == "recognizer" else name


def _leaf(term: Node) -> str:
    if term._op == "apply":
        return _head(term)
    if term._op == "variable":
        return symbol(term._value)
    if term._op != "number":
        return {"and": "true", "or": "false"}.get(term._op, term._op)
    numerator, denominator = term._value.as_integer_ratio()
    text = digits(abs(numerator)) + ("" if term._sort is INT else ".0")
    text = text if denominator == 1 else f"(/ {text} {digits(denominator)}.0)"
    return f"(- {text})" if numerator < 0 else text
