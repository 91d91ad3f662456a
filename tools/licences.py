"""Writes the licences of every crate that is linked into the library: licences.py FILE."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAMES = ("licen", "copying", "copyright", "notice", "unlicense")


def run(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.decode()


def notices() -> str:
    tree = run("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    host = run("rustc", "--print", "host-tuple").strip()
    metadata = run(
        "cargo", "metadata", "--locked", "--format-version=1", f"--filter-platform={host}"
    )
    summary = ["Rust standard library: MIT OR Apache-2.0"]
    users: dict[str, list[str]] = defaultdict(list)
    for crate in json.loads(metadata)["packages"]:
        if (crate["name"], f"v{crate['version']}") not in linked:
            continue
        name = f"{crate['name']} {crate['version']}"
        summary.append(f"{name}: {crate['license']}")
        for file in sorted(Path(crate["manifest_path"]).parent.iterdir()):
            if file.is_file() and file.name.lower().startswith(NAMES):
                users[file.read_text("utf-8", "replace").strip()].append(name)
    texts = [f"{'=' * 78}\n{', '.join(names)}\n\n{text}" for text, names in users.items()]
    return "\n\n".join(["Ferrotype's library contains:", "\n".join(summary), *texts]) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(notices(), "utf-8")
