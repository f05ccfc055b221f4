"""Install each package alone, from its wheel, its sdist and a git URL, and make it do its job.

Runs outside the checkout, on the committed state for the git URL. Needs the package index.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Each package works on what the one before it wrote.
JOBS = {
    "discover": "maynard --k 5 --quick -o k5.npz",
    "certify": "maynard k5.npz -o k5.json",
    "verify": "k5.json",
}


def check(package: str, scratch: Path) -> None:
    def run(*command: str | Path) -> None:
        subprocess.run(command, cwd=scratch, check=True, stdout=subprocess.DEVNULL)

    name, dist, bin_ = (
        f"neuralcert-{package}",
        scratch / f"{package}-dist",
        scratch / package / "bin",
    )
    run(sys.executable, "-m", "build", "--no-isolation", "-o", dist, ROOT / "packages" / package)
    run(sys.executable, "-m", "venv", bin_.parent)
    sources: dict[str, str | Path] = {
        "wheel": next(dist.glob("*.whl")),
        "sdist": next(dist.glob("*.tar.gz")),
        "git URL": f"git+{ROOT.as_uri()}#subdirectory=packages/{package}",
    }
    for label, source in sources.items():
        run(bin_ / "pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt", source)
        run(bin_ / "python", "-m", name.replace("-", "_"), "--version")
        run(bin_ / name, "--help")
        run(bin_ / name, *JOBS[package].split())
        run(bin_ / "pip", "uninstall", "--quiet", "--yes", name)
        print(f"{name} works from its {label}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for package in JOBS:
            check(package, Path(folder))
