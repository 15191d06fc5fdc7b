"""Runs a script through the Python module of cvc5, whose package has no executable.

Usage: run_cvc5.py MILLISECONDS_PER_CHECK [--incremental] SCRIPT
"""

import sys

import cvc5


def main() -> None:
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    # Its model-based instances may have constant arrays, which it refuses without `arrays-exp`.
    for option in ("incremental", "mbqi", "arrays-exp"):
        solver.setOption(option, "true")
    solver.setOption("tlimit-per", sys.argv[1])
    symbols = cvc5.SymbolManager(terms)
    parser = cvc5.InputParser(solver, symbols)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[-1])
    while not (command := parser.nextCommand()).isNull():
        reply = command.invoke(solver, symbols)
        print("unknown\n" if reply.startswith("unknown") else reply, end="", flush=True)


if __name__ == "__main__":
    main()
