"""`python -m sigmastar.z3py script.py`: runs a program with the bridge installed."""

import argparse
import atexit
import os
import runpy
import sys

from . import install, statistics


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m sigmastar.z3py",
        description="Runs a Python program, and sends its z3py string queries to sigmastar.",
    )
    parser.add_argument("--stats", action="store_true", help="at the end, print who answered")
    parser.add_argument("-m", dest="is_module", action="store_true", help="PROGRAM is a module")
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="PROGRAM [ARGUMENT ...]")
    options = parser.parse_args()
    if not options.command:
        parser.error("name a script, or a module after -m")
    program = options.command[0]
    if not options.is_module and not os.path.exists(program):
        parser.error(f"there is no file {program}")

    sys.argv = options.command
    install()
    if options.stats:
        atexit.register(lambda: print(f"queries answered: {statistics()}", file=sys.stderr))
    if options.is_module:
        runpy.run_module(program, run_name="__main__", alter_sys=True)
    else:
        # Python looks for modules beside a script, but under -m in the working directory.
        if not getattr(sys.flags, "safe_path", False) and not sys.flags.isolated:
            sys.path[0] = os.path.dirname(os.path.realpath(program))
        runpy.run_path(program, run_name="__main__")


if __name__ == "__main__":
    main()
