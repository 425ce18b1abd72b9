"""Answers queries with Z3 or cvc5: `python peer.py NAME MILLISECONDS`.

A query is one line of declarations and assertions. The reply is `sat`, `unsat` or `unknown`; a
query that the solver rejects is `unknown`. The first line written is `ready`, or why not.
"""

import importlib
import sys
from collections.abc import Callable
from typing import Any

Run = Callable[[str], str]

# A session grows slower as terms pile up in it.
QUERIES_PER_SESSION = 200


def z3_session(z3: Any, milliseconds: str) -> Run:
    context = z3.Context()

    def run(commands: str) -> str:
        return str(z3.Z3_eval_smtlib2_string(context.ref(), commands))

    run(f"(set-option :timeout {milliseconds})")
    return run


def cvc5_session(cvc5: Any, milliseconds: str) -> Run:
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    solver.setOption("incremental", "true")
    solver.setOption("strings-exp", "true")
    solver.setOption("tlimit-per", milliseconds)

    def run(commands: str) -> str:
        parser = cvc5.InputParser(solver, symbols)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, commands, "query")
        output = ""
        while not (command := parser.nextCommand()).isNull():
            output += command.invoke(solver, symbols)
        return output

    run("(set-logic ALL)")
    return run


def main(name: str, milliseconds: str) -> None:
    try:
        module = importlib.import_module(name)
    except ImportError as error:
        print(f"{error}; run `pip install z3-solver cvc5`", flush=True)
        return
    new_session = {"z3": z3_session, "cvc5": cvc5_session}[name]
    run, left = new_session(module, milliseconds), QUERIES_PER_SESSION
    print("ready", flush=True)
    for query in sys.stdin:
        if left <= 0:
            run, left = new_session(module, milliseconds), QUERIES_PER_SESSION
        try:
            answer = run(f"(push 1) {query} (check-sat) (pop 1)").strip()
        except Exception:  # Each solver has its own kinds, and all mean that it gave no answer.
            answer = "error"
        # After an error the scope may still be open.
        left = left - 1 if answer in ("sat", "unsat", "unknown") else 0
        print(answer if answer in ("sat", "unsat") else "unknown", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
