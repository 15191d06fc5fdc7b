"""Scripts as nested lists. Nothing here recurses, since scripts nest thousands deep."""

import re

from harness import SetupError

Expression = str | list["Expression"]

TOKEN = re.compile(r'[()]|\|[^|]*\||"(?:[^"]|"")*"|;[^\n]*|[^\s()|";]+|[|"]')


def parse(text: str) -> list[Expression]:
    open_lists: list[list[Expression]] = [[]]
    for token in TOKEN.findall(text):
        if token == "(":
            open_lists.append([])
        elif token in ("|", '"') or (token == ")" and len(open_lists) == 1):
            raise SetupError(f"an unmatched {token} after {len(open_lists[0])} whole commands")
        elif token == ")":
            closed = open_lists.pop()
            open_lists[-1].append(closed)
        elif token[0] != ";":
            open_lists[-1].append(token)
    if len(open_lists) > 1:
        raise SetupError(f"command {len(open_lists[0]) + 1} is not closed")
    return open_lists[0]


def render(expression: Expression) -> str:
    words: list[str] = []
    pending = [expression]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            is_tight = not words or item == ")" or words[-1] == "("
            words += [item] if is_tight else [" ", item]
        else:
            pending += [")", *reversed(item), "("]
    return "".join(words)


def without_outer_lets(text: str) -> str:
    """The script with each `let` around an assertion turned into names for that assertion.

    A name is given in an assertion that it equals itself.
    """
    return "\n".join(_with_names(command, number) for number, command in enumerate(parse(text)))


def _with_names(command: Expression, number: int) -> str:
    commands: list[Expression] = []
    renamed = {}
    while command[0] == "assert" and command[1][0] == "let":
        for name, value in map(list, command[1][1]):
            commands.append(["assert", ["=", ["!", value, ":named", name], name]])
            renamed[name] = f"|{str(name).strip('|')} in {number}|"
        command = ["assert", command[1][2]]
    text = "\n".join(map(render, [*commands, command]))
    return TOKEN.sub(lambda token: renamed.get(token[0], token[0]), text)
