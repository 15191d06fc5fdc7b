"""Runs a script through the Python module of cvc5, whose package has no executable.

Usage: run_cvc5.py MILLISECONDS_PER_CHECK [--incremental] SCRIPT
"""

import sys

import cvc5


def main() -> None:
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    for option, value in {"incremental": "true", "mbqi": "true", "tlimit-per": sys.argv[1]}.items():
        solver.setOption(option, value)
    symbols = cvc5.SymbolManager(terms)
    parser = cvc5.InputParser(solver, symbols)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[-1])
    # A check fails if its own instances have terms that cvc5 cannot solve. No later one is trusted.
    has_failed = False
    while not (command := parser.nextCommand()).isNull():
        reply = "" if has_failed else command.invoke(solver, symbols)
        if command.getCommandName().startswith("check-sat"):
            has_failed |= reply.startswith("(error")
            reply = "unknown\n" if has_failed or reply.startswith("unknown") else reply
        print(reply, end="", flush=True)


if __name__ == "__main__":
    main()
