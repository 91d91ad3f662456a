"""The licences of the crates that the library is built from.

licences.py FILE      writes those of every crate that is linked in
licences.py --check   fails if a crate, on any system, is not under a permissive licence
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NAMES = re.compile("licen[cs]e|copying|copyright|notice|patents", re.IGNORECASE)

# None of these asks more of an application than that it passes the notice on.
PERMISSIVE = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "CC0-1.0",
    "ISC",
    "MIT",
    "NCSA",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}


def run(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.decode()


def is_permissive(expression: str) -> bool:
    """For an SPDX expression. Older crates write "/" for OR."""
    while bracket := re.search(r"\(([^()]*)\)", expression):
        stand_in = "MIT" if is_permissive(bracket[1]) else "other"
        expression = expression.replace(bracket[0], stand_in)
    choices = re.split(" OR |/", expression)
    return any({name.strip() for name in one.split(" AND ")} <= PERMISSIVE for one in choices)


def check() -> None:
    options = ["--locked", "--all-features", "--target=all", "--edges=normal,build"]
    tree = run("cargo", "tree", *options, "--prefix=none", "--format={p}\t{l}")
    crates = dict(line.removesuffix(" (*)").split("\t") for line in tree.splitlines())
    refused = [
        f"{crate}: the licence is not known to be permissive: {licence or 'none is stated'}"
        for crate, licence in crates.items()
        if not is_permissive(licence)
    ]
    if refused:
        sys.exit("\n".join(refused))
    print(f"All {len(crates)} crates have permissive licences.")


def licence_files(crate: Path) -> list[Path]:
    """Fonts, character maps and profiles that a crate embeds have their own, under `assets`."""
    files = [*crate.iterdir(), *crate.glob("assets/*")]
    return sorted(file for file in files if file.is_file() and NAMES.search(file.name))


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
        for file in licence_files(Path(crate["manifest_path"]).parent):
            users[file.read_text("utf-8", "replace").strip()].append(name)
    texts = [f"{'=' * 78}\n{', '.join(names)}\n\n{text}" for text, names in users.items()]
    return "\n\n".join(["Ferrotype's library contains:", "\n".join(summary), *texts]) + "\n"


if __name__ == "__main__":
    if sys.argv[1] == "--check":
        check()
    else:
        Path(sys.argv[1]).write_text(notices(), "utf-8")
