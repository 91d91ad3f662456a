"""Each way of installing, tried from outside the checkout by opening a JPEG."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from packaging import tags
from PIL import Image

PROJECT = Path(__file__).resolve().parents[2]
DIST = PROJECT / "target" / "dist"


@pytest.fixture
def run(tmp_path):
    Image.new("RGB", (300, 200), "red").save(tmp_path / "a.jpg")

    def run(*command, input=None, **variables):
        environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
        return subprocess.check_output(
            command, cwd=tmp_path, env=environment, input=input, text=True
        )

    return run


def open_in_wish(run, folder):
    """The width of the JPEG, and the library that read it."""
    script = """
        package require Img
        puts [image width [image create photo -file a.jpg]]
        puts [lindex [lsearch -inline -index 1 [info loaded] Ferrotype] 0]
        exit
    """
    width, library = run("wish", input=script, TCLLIBPATH=f"{{{folder}}}").splitlines()
    return width, Path(library).is_relative_to(folder)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A copy of the compiled dependencies, which saves minutes. Our own crate is built anew."""
    folder = tmp_path_factory.mktemp("target")
    left_out = shutil.ignore_patterns("incremental", "*ferrotype*")
    shutil.copytree(PROJECT / "target" / "release", folder / "release", ignore=left_out)
    yield folder
    shutil.rmtree(folder)


@pytest.mark.parametrize("kind", ["wheel", "source archive", "git"])
def test_pip(run, tmp_path, built, kind):
    what = {
        "wheel": next(DIST.glob("*-py3-none-*.whl")),
        "source archive": next(path for path in DIST.glob("*.tar.gz") if path.name.count("-") == 1),
        "git": f"git+{PROJECT.as_uri()}",
    }[kind]
    run(sys.executable, "-m", "venv", "venv")
    # pip builds under TMPDIR, where cargo finds these settings.
    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo" / "config.toml").write_text(
        "profile.release.package.ferrotype.opt-level = 0"
    )
    run("venv/bin/pip", "install", "--quiet", what, CARGO_TARGET_DIR=built, TMPDIR=tmp_path)
    script = "import ferrotype; print(ferrotype.PhotoImage(file='a.jpg').width())"
    assert run("venv/bin/python", "-c", script) == "300\n"
    installed = next(tmp_path.glob("venv/lib/*/site-packages/ferrotype"))
    assert (installed / "py.typed").exists()
    assert (installed / "lib" / "THIRD-PARTY.txt").exists()


def test_archive(run, tmp_path):
    with tarfile.open(next(DIST.glob("*-linux-*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "with space")
    assert open_in_wish(run, tmp_path / "with space") == ("300", True)
    notices = next(tmp_path.glob("with space/*/THIRD-PARTY.txt")).read_text()
    summary = notices.split("=" * 78)[0]
    assert "resvg" in summary
    assert "GPL" not in summary


def test_the_release_works(run):
    assert "work" in run(sys.executable, PROJECT / "tools" / "try_release.py", DIST)


def test_the_archive_needs_no_newer_glibc_than_2_28(run, tmp_path):
    with tarfile.open(next(DIST.glob("*-linux-*.tar.gz"))) as archive:
        archive.extractall(tmp_path)
    library = next(tmp_path.glob("*/*.so"))
    needed = re.findall(r"GLIBC_2\.(\d+)", run("readelf", "--version-info", library))
    assert max(map(int, needed)) <= 28
    assert "NODELETE" in run("readelf", "--dynamic", library)


def test_auditwheel_agrees_with_the_tag(run):
    (wheel,) = DIST.glob("*-manylinux_2_28_*.whl")
    verdict = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).split())
    assert int(re.search(r'consistent with .*? tag: "manylinux_2_(\d+)', verdict)[1]) <= 28


@pytest.mark.parametrize("oldest", [None, "10.9", "10.15", "11", "15.3"])
@pytest.mark.parametrize(("target", "processor"), [("aarch64", "arm64"), ("x86_64", "x86_64")])
def test_pip_accepts_the_tag_for_macos(monkeypatch, target, processor, oldest):
    hook = runpy.run_path(PROJECT / "python" / "build_hook.py")
    monkeypatch.setenv("_PYTHON_HOST_PLATFORM", "macosx-15.3-universal2")
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", oldest or "")
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: f"{target}-apple-darwin\n")
    tag = hook["platform_tag"]()
    assert tag.endswith(processor)
    assert tag in tags.mac_platforms((15, 3), processor)


@pytest.mark.parametrize("kind", ["--onefile", "--onedir"])
def test_pyinstaller(run, tmp_path, kind):
    script = """import ferrotype
photo = ferrotype.PhotoImage(file="a.jpg")
photo.paste(bytes(4 * 301 * 200), size=(301, 200))
print(ferrotype.View(image=photo).pixel(0, 0), photo.width())"""
    (tmp_path / "app.py").write_text(script)
    run(sys.executable, "-m", "PyInstaller", "--log-level=ERROR", kind, "app.py")
    assert run("dist/app" if kind == "--onefile" else "dist/app/app") == "None 301\n"


def test_make_install(run, tmp_path):
    # The package is built already.
    make = ["make", "-C", PROJECT, "--old-file=package", "install"]
    run(*make, f"PREFIX={tmp_path}/prefix")
    assert open_in_wish(run, tmp_path / "prefix" / "lib") == ("300", True)
    run(*make, f"DESTDIR={tmp_path}/stage", "PREFIX=/usr")
    assert open_in_wish(run, tmp_path / "stage" / "usr" / "lib") == ("300", True)


@pytest.mark.parametrize(("name", "pages"), [("ferrotype", "command editing"), ("wmf", "camera")])
def test_man_pages(run, tmp_path, name, pages):
    run("make", "-C", PROJECT, "--old-file=package", "install", f"PREFIX={tmp_path}")
    command = ["man", "--warnings", "--no-hyphenation", "-M", tmp_path / "share" / "man", "n", name]
    shown = subprocess.run(command, capture_output=True, text=True, env={"PATH": os.defpath})
    assert (shown.returncode, shown.stderr) == (0, "")
    assert "`" not in shown.stdout
    text = " ".join(shown.stdout.split())
    for page in pages.split():
        forms = re.findall(r"^\| `([^`]+)`", (PROJECT / "doc" / f"{page}.md").read_text(), re.M)
        assert len(forms) > 9
        assert [form for form in forms if form not in text] == []


def test_perl(run, tmp_path):
    example, package = PROJECT / "examples" / "thumbnail.pl", PROJECT / "target" / "package"
    assert run("perl", example, "a.jpg", "b.png", TCLLIBPATH=f"{{{package}}}") == "128x85\n"
    with Image.open(tmp_path / "b.png") as thumbnail:
        assert thumbnail.size == (128, 85)


def test_the_library_links_neither_tcl_nor_tk(run):
    needed = run("readelf", "--dynamic", next(PROJECT.glob("target/package/*/*.so")))
    assert "libc.so" in needed
    assert not any(name in needed for name in ("libtcl", "libtk", "libX11"))


def test_the_library_is_never_unloaded_under_its_threads(run):
    assert "NODELETE" in run("readelf", "--dynamic", next(PROJECT.glob("target/package/*/*.so")))
