"""Make committed certificates again from the commands in their folder's manifest.toml.

    python scripts/regenerate.py [--dry-run] PATH...

A PATH is a certificate or a folder under certificates/. What was made is then verified.
"""

import argparse
import shlex
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ("neuralcert-discover", "neuralcert-certify", "neuralcert-verify")


class Recipe(NamedTuple):
    folder: Path
    outputs: list[str]  # globs, relative to the folder
    commands: list[str]

    def makes(self, path: Path) -> bool:
        """Whether an output is `path` or lies under it. The file need not exist."""
        patterns = [self.folder / output for output in self.outputs]
        return any(p.is_relative_to(path) or path.match(str(p)) for p in patterns)

    def files(self) -> list[Path]:
        return sorted(path for output in self.outputs for path in self.folder.glob(output))


def recipes(root: Path = ROOT) -> Iterator[Recipe]:
    for manifest in sorted((root / "certificates").rglob("manifest.toml")):
        for entry in tomllib.loads(manifest.read_text(encoding="utf-8"))["recipe"]:
            yield Recipe(manifest.parent, entry["outputs"], entry["commands"])


def run(command: str, root: Path) -> None:
    program, *arguments = shlex.split(command)
    if program not in PROGRAMS:
        sys.exit(f"error: a manifest may run only {', '.join(PROGRAMS)}, not {program!r}")
    module = program.replace("-", "_")
    status = subprocess.run([sys.executable, "-m", module, *arguments], cwd=root).returncode
    if status:
        sys.exit(f"error: {program} exited with {status}")


def regenerate(paths: list[Path], root: Path = ROOT, dry_run: bool = False) -> None:
    known, targets = list(recipes(root)), [path.resolve() for path in paths]
    for path, target in zip(paths, targets, strict=True):
        if not any(recipe.makes(target) for recipe in known):
            sys.exit(f"error: {path}: no manifest under certificates/ makes it")
    for recipe in known:
        if not any(recipe.makes(target) for target in targets):
            continue
        for command in recipe.commands:
            print(command, flush=True)
            if not dry_run:
                run(command, root)
        if not dry_run:
            made = [str(path.relative_to(root)) for path in recipe.files()]
            run(shlex.join(["neuralcert-verify", *made]), root)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Make committed certificates again.")
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--dry-run", action="store_true", help="print the commands only")
    options = parser.parse_args()
    regenerate(options.paths, dry_run=options.dry_run)
