PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The extension has its own rule, so pip is kept from building it at each install.
EDITABLE := TDAGZIP_EXTENSION=none $(PIP) --editable
EXTENSION := tdagzip/_native/_core.abi3.so
C_SOURCES := $(shell find tdagzip -name '*.c')
C_HEADERS := $(shell find tdagzip -name '*.h')

RELEASE ?= 634cd76

FUZZ := build/fuzz
FUZZ_SECONDS ?= 1800
FUZZ_TARGETS ?=
# With forced inlining, the sixteen copies of the AVX2 loop would take minutes to compile.
# Tracing each comparison would slow the models' loops, which have no magic numbers to find.
FUZZ_CFLAGS := -O1 -gline-tables-only -fPIC -DTDZ_CHECKED_MEMORY -Dalways_inline=unused -Wno-pass-failed \
    -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -fno-sanitize-coverage=trace-cmp
FUZZ_OBJECTS := $(patsubst tdagzip/%.c,$(FUZZ)/%.o,$(C_SOURCES))

NATIVE_SECONDS ?= 1200
NATIVE_JOBS ?= 2
COVER_OBJECTS := $(FUZZ_OBJECTS:$(FUZZ)/%=$(FUZZ)/cover/%)
CONFIG = $(shell $(BIN)/python -c 'import sysconfig; print(sysconfig.get_config_var("$(1)"))')
INCLUDES = -Itdagzip -I"$(call CONFIG,INCLUDEPY)"
WITH_PYTHON = -L"$(call CONFIG,LIBDIR)" -Wl,-rpath,"$(call CONFIG,LIBDIR)" -lpython$(call CONFIG,LDVERSION)

.PHONY: demo test test-slow lint check-package check-refusals platforms fuzz fuzz-native fuzz-coverage fuzz-short build clean

demo: build
	$(BIN)/python scripts/demo.py

test: build .venv/dev-installed
	$(BIN)/python -m pytest --numprocesses=logical --maxprocesses=4 --dist=loadfile

test-slow: build .venv/dev-installed
	$(BIN)/python -m pytest -m slow --durations=0

lint: .venv/dev-full-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS) $(shell find tests scripts -name '*.[ch]')
	$(BIN)/mypy --strict

check-package: .venv/dev-full-installed
	$(BIN)/python scripts/check_package.py wheel

check-refusals:
	$(PYTHON) scripts/check_refusals.py $(RELEASE)

platforms: build .venv/dev-installed
	$(BIN)/python scripts/try_platforms.py $(PLATFORMS)

fuzz-native: $(FUZZ)/native build .venv/fuzz-installed
	$(BIN)/python tests/fuzz/native/run.py $(FUZZ) --seconds $(NATIVE_SECONDS) --jobs $(NATIVE_JOBS) $(FUZZ_TARGETS)

fuzz-coverage: $(FUZZ)/covered build
	$(BIN)/python tests/fuzz/native/run.py $(FUZZ) --coverage

fuzz: $(FUZZ)/_core.so .venv/fuzz-installed
	$(BIN)/python tests/fuzz/run.py $(FUZZ) --seconds $(FUZZ_SECONDS) $(FUZZ_TARGETS)

fuzz-short: $(FUZZ)/_core.so $(FUZZ)/native build .venv/fuzz-installed
	$(BIN)/python tests/fuzz/run.py $(FUZZ) $(FUZZ_TARGETS)
	$(BIN)/python tests/fuzz/native/run.py $(FUZZ)

# Byte code is written here because pip writes none for an editable install.
build: $(EXTENSION)
	@$(BIN)/python -m compileall -q tdagzip

clean:
	rm -rf .venv build dist *.egg-info $(EXTENSION)

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	    echo "tdagzip needs Python 3.11 or later. Name one with: make PYTHON=python3.11" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || { \
	    echo "Python's venv module is missing. On Debian: apt-get install python3-venv" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(EDITABLE) . 'setuptools>=77'
	@touch $@

.venv/dev-installed: .venv/installed
	$(EDITABLE) '.[dev]'
	@touch $@

.venv/dev-full-installed: .venv/installed
	$(EDITABLE) '.[dev-full]' --no-compile
	@touch $@ .venv/dev-installed

.venv/fuzz-installed: .venv/installed
	$(PIP) 'atheris>=3' pillow
	@touch $@

# The old extension goes first, so that a failed build cannot leave stale code in use.
$(EXTENSION): $(C_SOURCES) $(C_HEADERS) setup.py | .venv/installed
	@rm -rf $@ build/lib.*
	$(BIN)/python setup.py --quiet build_ext --inplace --force
	@test -f $@ || echo "The C extension was not built, so tdagzip will be very slow. It needs a C" \
	    "compiler and Python's headers. On Debian: apt-get install gcc libc6-dev python3-dev" >&2

$(FUZZ)/_core.so: $(FUZZ_OBJECTS) tests/fuzz/meter.c
	@clang -O1 -fPIC -shared $^ -o $@

$(FUZZ)/native: $(FUZZ_OBJECTS) tests/fuzz/native/harness.c
	@clang -O1 -gline-tables-only -fsanitize=address,undefined,fuzzer $(INCLUDES) $^ -o $@ $(WITH_PYTHON)

$(FUZZ)/covered: $(COVER_OBJECTS) tests/fuzz/native/harness.c
	@clang -O1 -fsanitize=address,fuzzer -fprofile-instr-generate $(INCLUDES) $^ -o $@ $(WITH_PYTHON)

$(FUZZ)/cover/%.o: tdagzip/%.c $(C_HEADERS) | .venv/installed
	@mkdir -p $(@D)
	@clang -O1 -DTDZ_CHECKED_MEMORY -Dalways_inline=unused -Wno-pass-failed -fprofile-instr-generate \
	    -fcoverage-mapping -DPy_LIMITED_API=0x030B0000 $(INCLUDES) -c $< -o $@

$(FUZZ)/%.o: tdagzip/%.c $(C_HEADERS) Makefile | .venv/installed
	@command -v clang >/dev/null || { \
	    echo "Fuzzing needs clang. On Debian: apt-get install clang libclang-rt-dev llvm" >&2; exit 1; }
	@mkdir -p $(@D)
	@clang $(FUZZ_CFLAGS) -DPy_LIMITED_API=0x030B0000 $(INCLUDES) -c $< -o $@
