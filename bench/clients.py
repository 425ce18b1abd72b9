"""Runs a tool that uses z3py with and without the bridge, and compares verdicts and times.

The tool and sigmastar must be installed: `zeuscloud-iamspy`, `deal` with `deal-solver`,
`isla-solver` or `crosshair-tool`. ISLa pins an old Z3, so give each an environment of its own.
"""

import argparse
import contextlib
import io
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

ACCOUNT = "123456789012"
ACTIONS = ["s3:GetObject", "s3:PutObject", "s3:DeleteObject", "s3:ListBucket"]


def role(number: int, chance: random.Random) -> dict[str, Any]:
    """A role whose policy allows and denies by wildcards."""
    statements = [
        {
            "Effect": effect,
            "Action": chance.choice([*ACTIONS, "s3:Get*", "s3:*Object", "s3:*"]),
            "Resource": f"arn:aws:s3:::{chance.choice(['logs', 'data', '*'])}-"
            + chance.choice(["*", "prod/*", "*/public/*", "test/*.csv"]),
        }
        for effect in ["Allow", "Allow", "Allow", "Deny"]
    ]
    trust = {"Effect": "Allow", "Principal": {"AWS": ACCOUNT}, "Action": "sts:AssumeRole"}
    policy = {"Version": "2012-10-17", "Statement": statements}
    return {
        "Path": "/",
        "RoleName": f"role{number}",
        "RoleId": f"AROA{number}",
        "Arn": f"arn:aws:iam::{ACCOUNT}:role/role{number}",
        "CreateDate": "2020-01-01T00:00:00+00:00",
        "AssumeRolePolicyDocument": {"Version": "2012-10-17", "Statement": [trust]},
        "InstanceProfileList": [],
        "RolePolicyList": [{"PolicyName": "inline", "PolicyDocument": policy}],
        "AttachedManagedPolicies": [],
        "Tags": [],
        "RoleLastUsed": {},
    }


def iamspy() -> Iterator[object]:
    """Who can do what in an account of 20 roles."""
    chance = random.Random(1)
    roles = [role(number, chance) for number in range(20)]
    model = import_module("zeuscloud_iamspy.model").Model()
    empty = dict.fromkeys(["UserDetailList", "GroupDetailList", "Policies"], ())
    model.load_gaad_json({"RoleDetailList": roles, **empty})
    names = ["logs-prod/a.txt", "data-test/b.csv", "data-eu/public/c", "mail-prod/d"]
    objects = [f"arn:aws:s3:::{name}" for name in names]
    for _ in range(40):
        yield model.can_i(*map(chance.choice, ([r["Arn"] for r in roles], ACTIONS, objects)))
    for action, resource in zip(ACTIONS, objects, strict=True):
        yield sorted(model.who_can(action, resource))


CONTRACTS = [
    ("len(_.result) == len(a) + len(b)", "a + b"),
    ("_.result.startswith(a)", "a + '/' + b"),
    ("_.result.endswith(a)", "a + '/' + b"),
    ("'@' in _.result", "a + '@' + b"),
    ("_.result != b + a", "a + b"),
    ("len(_.result) <= len(a)", "a[1:n]"),
    ("_.result != ''", "a if a else 'none'"),
    ("_.result.find(':') <= len(a)", "a + ':' + b"),
    ("_.result.find(':') == len(a)", "a + ':' + b"),
    ("len(_.result) > 0", "str(n)"),
    ("_.result >= 0", "n * n"),
    ("_.result > n", "n + len(a)"),
]


def deal() -> Iterator[object]:
    """Contracts of small functions, some true and some false."""
    theorem = import_module("deal._cli._prove").DealTheorem
    for claim, body in CONTRACTS:
        claim = claim.replace("_.result", "result")
        source = f"""import deal
@deal.ensure(lambda a, b, n, result: {claim})
def f(a: str, b: str, n: int): return {body}"""
        for each in theorem.from_text(source):
            yield each.prove().conclusion.value


def isla() -> Iterator[object]:
    """Inputs for five specifications. Which ones are found may differ, so the tool checks each."""
    solver = import_module("isla.solver").ISLaSolver
    csv, rest = (import_module(f"isla_formalizations.{name}") for name in ("csv", "rest"))
    settings = {
        "<start>": ["<config>"],
        "<config>": ["name=<name>\npagesize=<size>\nbufsize=<buffer>"],
        "<name>": ["<letter>", "<letter><name>"],
        "<letter>": list("abcdefgh"),
        "<size>": ["<number>"],
        "<buffer>": ["<number>"],
        "<number>": ["<lead><digits>"],
        "<digits>": ["", "<digit><digits>"],
        "<lead>": list("123456789"),
        "<digit>": list("0123456789"),
    }
    specifications = [
        (settings, "str.to.int(<size>) mod 7 = 3 and str.to.int(<buffer>) > str.to.int(<size>)"),
        (settings, "<size> = <buffer> and str.len(<size>) > 3"),
        (settings, 'str.substr(<config>.<name>, 0, 2) = "ab" and str.len(<config>.<name>) = 6'),
        (csv.CSV_GRAMMAR, csv.CSV_COLNO_PROPERTY),
        (rest.REST_GRAMMAR, rest.LENGTH_UNDERLINE),
    ]
    for grammar, constraint in specifications:
        random.seed(1)
        limits = {"max_number_free_instantiations": 1, "max_number_smt_instantiations": 10}
        generator = solver(grammar, constraint, **limits)
        yield [bool(generator.check(generator.solve())) for _ in range(10)]


def crosshair() -> Iterator[object]:
    """The places of the faults in the tool's own examples, with a fixed number of paths."""
    main = import_module("crosshair.main")
    examples = Path(main.__file__ or "").parent / "examples" / "PEP316"
    for name in ["bugs_detected/showcase", "bugs_detected/shopping_cart", "correct_code/arith"]:
        out = io.StringIO()
        with contextlib.redirect_stdout(out):
            path = f"{examples / name}.py"
            main.unwalled_main(["check", "--report_all", "--max_uninteresting_iterations=20", path])
        yield [line.split(":")[1:3] for line in out.getvalue().splitlines()]


TOOLS: dict[str, Callable[[], Iterator[object]]] = {
    tool.__name__: tool for tool in (iamspy, deal, isla, crosshair)
}


def run(tool: str, bridged: bool) -> dict[str, Any]:
    """One run, in processor time. That of the solver is in `check` and `model`."""
    z3, solving = import_module("z3"), [0.0]

    def timed(method: Callable[..., object]) -> Callable[..., object]:
        def call(*args: object) -> object:
            start = time.process_time()
            try:
                return method(*args)
            finally:
                solving[0] += time.process_time() - start

        return call

    start = time.process_time()
    if bridge := bridged and import_module("sigmastar.z3py"):
        bridge.install()
    z3.Solver.check, z3.Solver.model = timed(z3.Solver.check), timed(z3.Solver.model)
    verdicts = list(TOOLS[tool]())
    return {
        "verdicts": verdicts,
        "whole": time.process_time() - start,
        "solver": solving[0],
        "queries": bridge.statistics() if bridge else None,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", choices=TOOLS)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--one", choices=["z3", "bridge"], help="print one run as JSON")
    options = parser.parse_args()
    if options.one:
        print(json.dumps(run(options.tool, options.one == "bridge")))
        return 0

    runs: dict[str, list[dict[str, Any]]] = {"z3": [], "bridge": []}
    environment = {**os.environ, "PYTHONHASHSEED": "0"}
    for way in list(runs) * options.rounds:
        command = [sys.executable, os.path.abspath(__file__), options.tool, "--one", way]
        # IAMSpy writes a cache into the working directory.
        with tempfile.TemporaryDirectory() as folder:
            runs[way].append(
                json.loads(subprocess.check_output(command, cwd=folder, env=environment))
            )
    for way, results in runs.items():
        whole, solver = (statistics.median(r[key] for r in results) for key in ("whole", "solver"))
        print(f"{way}: {whole:.2f} s, {solver:.3f} s in the solver", results[0]["queries"] or "")
    verdicts = {json.dumps(result["verdicts"]) for results in runs.values() for result in results}
    print(
        "the same verdicts" if len(verdicts) == 1 else "\n".join(["different verdicts:", *verdicts])
    )
    return int(len(verdicts) > 1)


if __name__ == "__main__":
    sys.exit(main())
