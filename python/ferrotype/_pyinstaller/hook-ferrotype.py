"""Tcl loads the library, so PyInstaller would not see that a program needs it."""

from pathlib import Path

_files = list((Path(__file__).parents[1] / "lib").iterdir())
_libraries = [file for file in _files if file.suffix in {".so", ".dylib", ".dll"}]

binaries = [(str(file), "ferrotype/lib") for file in _libraries]
datas = [(str(file), "ferrotype/lib") for file in _files if file not in _libraries]
