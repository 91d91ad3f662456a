"""Makes the man pages from the manual's Markdown: manpages.py FOLDER"""

import re
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent

# Each man page's summary, its package, and the pages of the manual that it is made from.
PAGES = {
    "ferrotype": ("load, save, edit and view images", "ferrotype", ["command", "editing", "view"]),
    "wmf": ("capture and record from cameras", "tclwmf", ["camera"]),
}

MARKUP = re.compile(r"`([^`]+)`|\*\*(.+?)\*\*|\[([^\]]+)\]\(([^)#]*)[^)]*\)")


def escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    text = re.sub(r"[^\0-\x7f]", lambda found: rf"\[u{ord(found[0]):04X}]", text)
    return rf"\&{text}" if text.startswith(".") else text


def inline(text: str, included: list[str]) -> str:
    """A link to a page that is not among those `included` is followed by that page's name."""

    def replace(found: re.Match[str]) -> str:
        code, strong, label, page = found.groups()
        if label is None:
            return rf"\fB{code or strong}\fR"
        is_here = not page or Path(page).stem.replace("\\", "") in included
        return MARKUP.sub(replace, label) + ("" if is_here else rf" (\fI{page}\fR)")

    return MARKUP.sub(replace, escaped(text))


def table(rows: list[str], included: list[str]) -> Iterator[str]:
    """As a list with hanging labels, since the cells are too long for a terminal's columns."""
    heads, _, *body = (re.split(r"(?<!\\)\|", row)[1:-1] for row in rows)
    for row in body:
        label, *cells = (inline(cell.strip().replace(r"\|", "|"), included) for cell in row)
        if len(cells) > 1:
            named = zip(heads[1:], cells, strict=True)
            cells = [f"{inline(head.strip(), included)}: {cell}" for head, cell in named if cell]
        yield from (".TP", label, "\n.br\n".join(cells))


def prose(text: str, included: list[str]) -> Iterator[str]:
    for paragraph in filter(None, map(str.strip, text.split("\n\n"))):
        for is_table, group in groupby(paragraph.splitlines(), lambda line: line.startswith("|")):
            lines = list(group)
            if is_table:
                yield from table(lines, included)
            elif heading := re.match(r"(#+) (.*)", lines[0]):
                title = escaped(heading[2].replace("`", ""))
                yield f".SH {title.upper()}" if heading[1] == "#" else f".SS {title}"
            elif lines[0].startswith("- "):
                for item in re.split(r"^- ", "\n".join(lines), flags=re.M)[1:]:
                    yield from (r".IP \(bu 2", inline(" ".join(item.split()), included))
            elif not lines[0].startswith("!["):
                yield from (".PP", inline(" ".join(lines), included))


def man_page(name: str, version: str) -> Iterator[str]:
    summary, package, included = PAGES[name]
    yield f'.TH {name} n "" "Ferrotype {version}" Ferrotype'
    yield from (".SH NAME", rf"{name} \- {summary}", ".SH SYNOPSIS", ".nf")
    yield from (f".B package require {package}", rf"\fB{name}\fI subcommand \fR?\fIarg ...\fR?")
    yield ".fi"
    for page in included:
        text = (PROJECT / "doc" / f"{page}.md").read_text(encoding="utf-8")
        for index, part in enumerate(re.split(r"^```.*\n", text, flags=re.M)):
            if index % 2:
                yield from (".PP", ".RS 4", ".EX", *map(escaped, part.splitlines()), ".EE", ".RE")
            else:
                yield from prose(part, included)
    others = [f"{other}(n)" for other in [*PAGES, "photo", "image"] if other != name]
    yield from (".SH SEE ALSO", ", ".join(others), ".PP")
    yield r"The pages named in brackets are in Ferrotype's folder \fIdoc\fR."


def main(folder: Path) -> None:
    (version,) = re.findall(r'^version = "(.*)"', (PROJECT / "Cargo.toml").read_text(), re.M)
    folder.mkdir(parents=True, exist_ok=True)
    for name in PAGES:
        (folder / f"{name}.n").write_text("\n".join(man_page(name, version)) + "\n", "ascii")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
