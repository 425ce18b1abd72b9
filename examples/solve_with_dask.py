"""Solves SMT-LIB files on a Dask cluster: solve_with_dask.py [--scheduler ADDRESS] FILE..."""

import argparse
from pathlib import Path

from dask.distributed import Client, as_completed

import sigmastar


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--scheduler", help="by default, two worker processes on this machine")
    parser.add_argument("--timeout", type=float, default=10.0, help="seconds for each file")
    args = parser.parse_args()

    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(args.scheduler) if args.scheduler else Client(**local) as client:
        # The scripts travel to the workers, which then need no shared file system.
        scripts = [path.read_bytes() for path in args.files]
        futures = client.map(sigmastar.solve, scripts, timeout=args.timeout, pure=False)
        paths = dict(zip(futures, args.files, strict=True))
        for future in as_completed(futures):
            error = future.exception()
            print(paths[future], f"error: {error}" if error else future.result().status, sep="\t")


if __name__ == "__main__":
    main()
