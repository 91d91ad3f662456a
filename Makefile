# See README.md. Each target installs the Debian packages that it needs.

PREFIX ?= /usr/local
# A folder that this system's Tcl searches.
TCLDIR ?= $(PREFIX)/lib$(if $(wildcard /etc/debian_version),$(if $(filter /usr/local,$(PREFIX)),/tcltk))
MANDIR ?= $(PREFIX)/share/man
CARGO_TARGET_DIR ?= target

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SYSTEM := $(shell uname -s | sed 's/MINGW.*/windows/; s/MSYS.*/windows/; s/Darwin/macos/; s/Linux/linux/')
LIBRARY := $(if $(filter windows,$(SYSTEM)),ferrotype.dll,libferrotype.$(if $(filter macos,$(SYSTEM)),dylib,so))
BUILT := $(CARGO_TARGET_DIR)/release
FOLDER := ferrotype$(VERSION)
PACKAGE := target/package/$(FOLDER)
ARCHIVE := target/dist/ferrotype-$(VERSION)-$(SYSTEM)-$(shell uname -m).tar.gz
# What is given to others must load on older systems than this.
SHIPPED := $(if $(filter linux,$(SYSTEM)),target/portable,$(BUILT))
VENV := target/venv/bin
WISH ?= wish
PYTHON ?= python3

export FERROTYPE_PACKAGE := $(CURDIR)/$(PACKAGE)

.PHONY: package run install dist wheel test test-rust test-tcl test-tk9 test-python test-install \
	test-tk-photo test-hosts test-pythons test-v4l2 test-windows test-macos test-arm64 test-valgrind \
	fuzz lint lint-workflow bench soak clean setup-test portable venv-package
.NOTPARALLEL:

package:
	@tools/setup build
	cargo build --release --locked
	@rm -rf target/package
	@mkdir -p $(PACKAGE)
	cp $(BUILT)/$(LIBRARY) $(BUILT)/pkgIndex.tcl tcl/viewer.tcl $(PACKAGE)

run: export TCLLIBPATH := {$(CURDIR)/target/package}
run: package
	@tools/setup run
	@if [ -n "$$DISPLAY" ] || [ $(SYSTEM) != linux ]; then on=; else on=tools/with-display; fi; \
	file=$${FILE:-target/sample.jpg}; \
	{ [ -n "$$FILE" ] || $$on $(WISH) examples/sample.tcl "$$file"; } && \
	if [ -z "$$on" ]; then $(WISH) $(PACKAGE)/viewer.tcl "$$file"; else \
		echo "There is no display for the viewer, so converting a picture instead."; \
		$$on $(WISH) examples/convert.tcl "$$file" target/converted.png; fi

# Under sudo, what the user has built is not built again as root.
install: $(if $(and $(SUDO_USER),$(wildcard $(PACKAGE)/$(LIBRARY))),,package)
	@command -v $(PYTHON) >/dev/null || tools/apt-install python3
	install -d "$(DESTDIR)$(TCLDIR)/$(FOLDER)"
	install -m 644 $(PACKAGE)/* "$(DESTDIR)$(TCLDIR)/$(FOLDER)"
	umask 022 && $(PYTHON) tools/manpages.py "$(DESTDIR)$(MANDIR)/mann"

portable: package
	$(if $(filter linux,$(SYSTEM)),tools/portable $(BUILT) $(SHIPPED))

dist: portable
	@command -v $(PYTHON) >/dev/null || tools/apt-install python3
	@rm -rf target/dist/$(FOLDER) && mkdir -p target/dist
	cp -R $(PACKAGE) target/dist
	cp $(SHIPPED)/$(LIBRARY) target/dist/$(FOLDER)
	cp -R README.md LICENSE-MIT LICENSE-APACHE doc examples target/dist/$(FOLDER)
	$(PYTHON) tools/licences.py target/dist/$(FOLDER)/THIRD-PARTY.txt
	$(PYTHON) tools/manpages.py target/dist/$(FOLDER)/man/mann
	tar -czf $(ARCHIVE) -C target/dist $(FOLDER)
	@rm -rf target/dist/$(FOLDER)

wheel: portable
	@tools/setup python
	@rm -f target/dist/*.whl
	FERROTYPE_LIBRARY="$(abspath $(SHIPPED))/$(LIBRARY)" \
		$(if $(filter linux,$(SYSTEM)),FERROTYPE_PLATFORM=manylinux_2_28_$$(uname -m)) \
		$(VENV)/python -m build --no-isolation --sdist --wheel --outdir target/dist
	$(VENV)/pip install --quiet --force-reinstall target/dist/*.whl

# For the tests and the benchmark, which need no second link.
venv-package: package
	@tools/setup python
	$(VENV)/pip install --quiet --force-reinstall --no-build-isolation .

setup-test:
	@tools/setup test

test: test-rust test-tcl test-python

test-rust: setup-test package
	cargo test --release --locked --test '*'
	@# The unit tests compile the whole library again, which takes a quarter as long unoptimised.
	cargo test --release --locked --lib --config profile.release.package.ferrotype.opt-level=0

test-tcl: setup-test package
	tests/run 8 $(SUITES)

test-tk9: setup-test package
	TK9_ROOT=$$(tools/tk9 root) cargo test --release --locked --test abi -- --include-ignored --skip 9_1
	tests/run 9 $(SUITES)

test-tk-photo: setup-test package
	FERROTYPE_PHOTO=tk tests/run 8 $(SUITES)
	FERROTYPE_PHOTO=tk tests/run 9 $(SUITES)

test-hosts: setup-test package
	tests/platform/hosts $(SUITES)

test-python: setup-test venv-package
	tools/with-display $(VENV)/pytest python/tests

test-pythons: setup-test wheel
	tests/platform/pythons/run

test-install: setup-test dist wheel
	@tools/apt-install binutils libpython3-dev man-db
	tools/with-display $(VENV)/pytest tests/install

test-v4l2: package
	tests/platform/v4l2/run

test-windows:
	@tools/setup build
	tests/platform/windows/run

test-macos:
	tests/platform/macos

test-arm64: setup-test
	tests/platform/arm64 $(SUITES)

test-valgrind: setup-test package
	tests/valgrind $(SUITES)

fuzz:
	fuzz/run $(TARGETS)

lint:
	@tools/setup build
	@tools/setup lint
	cargo fmt --check
	cargo clippy --release --locked --all-targets -- -D warnings
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --release --locked --manifest-path fuzz/Cargo.toml --target-dir $(CARGO_TARGET_DIR) -- -D warnings
	$(VENV)/python tools/licences.py --check
	$(VENV)/ruff check --no-cache
	$(VENV)/ruff format --no-cache --check
	$(VENV)/mypy --cache-dir target/mypy

lint-workflow:
	tests/platform/workflow

bench: venv-package
	@tools/setup bench
	for script in $(wildcard $(addprefix bench/,run.py photo.py formats.py colour.py tkinter_rows.py)); do \
		tools/with-display $(VENV)/python $$script $(ONLY) || exit; done
	$(if $(ONLY),,$(wildcard bench/codecs/run))

soak: export TCLLIBPATH := {$(CURDIR)/target/package}
soak: package
	@tools/setup bench
	printf '%s\n' camera animation view | xargs -P 3 -I {} tools/with-display $(WISH) bench/soak.tcl {} $(MINUTES)

clean:
	rm -rf target
