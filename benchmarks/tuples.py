"""Diameters and CPU time of the tuple search, and the cost of verifying each prime-gap bound."""

import argparse
import json
import tempfile
import time
from pathlib import Path

from _measure import ROOT, measure
from neuralcert_discover import api
from neuralcert_discover.tuples.primes import prime_count, primes_after

GAPS = ROOT / "certificates" / "gaps"


def search_table(ks, scratch):
    print("| k | first k primes above k | `--method primes` | default | CPU s |")
    print("| ---: " * 5 + "|")
    for k in ks:
        below = prime_count(k)
        plain = primes_after(below + k - 1, 1)[0] - primes_after(below, 1)[0]
        with_run = api.tuple(k, scratch, method="primes").diameter
        start = time.process_time()
        default = api.tuple(k, scratch).diameter
        seconds = time.process_time() - start
        print(f"| {k:,} | {plain:,} | {with_run:,} | {default:,} | {seconds:.1f} |", flush=True)


def verification_table():
    print(
        "| file | bound | k | ε | size | CPU s | peak memory |\n| --- | --- " + "| ---: " * 5 + "|"
    )
    for path in sorted(GAPS.glob("*.json")):
        usage = measure("verify", "--jobs", 1, path)
        certificate = json.loads(path.read_text())
        claim, maynard = certificate["claim"], certificate["witness"]["maynard"]["claim"]
        print(
            f"| {path.name} | H_{claim['m']} ≤ {claim['upper_bound']:,} | {maynard['k']:,} "
            f"| {maynard['epsilon']} | {path.stat().st_size / 1000:,.0f} kB "
            f"| {usage.cpu:.1f} | {usage.megabytes:.0f} MB |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="add k = 11,655,069: several minutes")
    ks = [5, 50, 54, 105, 632, 3655, 208_910, 644_589_002]
    if parser.parse_args().full:
        ks.insert(-1, 11_655_069)
    # First, because a child's peak memory is never reported below its parent's.
    verification_table()
    print()
    with tempfile.TemporaryDirectory() as folder:
        search_table(ks, Path(folder) / "tuple.npz")


if __name__ == "__main__":
    main()
