"""Builds the Rust library and puts it into the wheel."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def build_library(root: Path) -> Path:
    # `make wheel` has linked one for older systems.
    if prebuilt := os.environ.get("FERROTYPE_LIBRARY"):
        return Path(prebuilt)
    if shutil.which("cargo") is None:
        raise RuntimeError("building Ferrotype from source needs Rust: cargo was not found")
    command = [
        "cargo",
        "build",
        "--release",
        "--locked",
        "--message-format=json-render-diagnostics",
    ]
    output = subprocess.run(command, cwd=root, check=True, stdout=subprocess.PIPE).stdout
    messages = (json.loads(line) for line in output.splitlines())
    ours = (m for m in messages if m.get("target", {}).get("name") == "ferrotype")
    files = (Path(name) for message in ours for name in message.get("filenames", []))
    return next(file for file in files if file.suffix in {".so", ".dylib", ".dll"})


def macos_platform(rust_target: str, oldest: str | None) -> str:
    """What the library runs on, which is not what this Python was built for."""
    processor = "arm64" if rust_target.startswith("aarch64") else "x86_64"
    major, minor = (*map(int, (oldest or "0").split(".")), 0)[:2]
    major, minor = max((major, minor), (11, 0) if processor == "arm64" else (10, 12))
    # From macOS 11 on, pip accepts no minor version but 0.
    return f"macosx-{major}.{0 if major >= 11 else minor}-{processor}"


def platform_tag() -> str:
    platform = os.environ.get("_PYTHON_HOST_PLATFORM") or sysconfig.get_platform()
    if platform.startswith("macosx"):
        host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True)
        platform = macos_platform(host, os.environ.get("MACOSX_DEPLOYMENT_TARGET"))
    platform = os.environ.get("FERROTYPE_PLATFORM", platform)
    return platform.replace("-", "_").replace(".", "_")


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        library = build_library(root)
        notices = library.with_name("THIRD-PARTY.txt")
        subprocess.run([sys.executable, root / "tools" / "licences.py", notices], check=True)
        files = [library, library.with_name("pkgIndex.tcl"), notices, root / "tcl" / "viewer.tcl"]
        if version == "editable":
            target = root / "python" / "ferrotype" / "lib"
            target.mkdir(exist_ok=True)
            for file in files:
                shutil.copy(file, target)
        else:
            build_data["force_include"].update({str(f): f"ferrotype/lib/{f.name}" for f in files})
        # Tcl loads the library, not Python, so any Python 3 will do.
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag()}"
