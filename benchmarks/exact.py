"""CPU time and peak memory of the exact route, by running the recipes of its certificates."""

import argparse
import json
import shlex
import tempfile
import tomllib
from pathlib import Path

from _measure import ROOT, measure

FOLDER = "certificates/maynard/exact"
QUICK = ("k5.json", "k20.json", "symmetric-k5.json")


def cost(command):
    program, *arguments = shlex.split(command)
    usage = measure(program.removeprefix("neuralcert-"), *arguments)
    return f"{usage.cpu:.1f} s, {usage.megabytes:.0f} MB"


def size(witness):
    if "terms" in witness:
        return f"{len(witness['terms'])} terms"
    return f"{len(witness['channels'])} channels of degree {len(witness['channels'][0]) - 1}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="every certificate, about ten minutes")
    full = parser.parse_args().full
    print("| file | bound | function | certify | verify |\n| --- | --- | --- | ---: | ---: |")
    (ROOT / "build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "build") as folder:
        scratch = f"build/{Path(folder).name}"
        for recipe in tomllib.loads((ROOT / FOLDER / "manifest.toml").read_text())["recipe"]:
            (name,) = recipe["outputs"]
            if not (full or name in QUICK):
                continue
            for command in recipe["commands"]:
                certify = cost(command.replace("build/exact", scratch).replace(FOLDER, scratch))
            verify = cost(f"neuralcert-verify {scratch}/{name}")
            certificate = json.loads((ROOT / scratch / name).read_text())
            cells = name, certificate["claim"]["lower_bound"], size(certificate["witness"])
            print("|", " | ".join([*cells, certify, verify]), "|", flush=True)


if __name__ == "__main__":
    main()
