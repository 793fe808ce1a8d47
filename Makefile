# Every target sets up what it needs in .venv. Only Python 3.11 or later has to be there.

PYTHON ?= python3
MODULE ?= WJ30-A4
BOARD ?= pico

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
USABLE := .venv/.usable
INSTALLED := .venv/.installed
STUBS := .venv/stubs

.DEFAULT_GOAL := help
.PHONY: help run test test-pico test-esp32 bench benchmarks soak lint docs flash

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile

run: $(USABLE) ## Start a simulated WJ30 with lively inputs
	$(BIN)/wjio sim WJ30-A4 --demo

test: $(INSTALLED) ## Run the tests; those on emulated boards skip without their runtimes
	$(BIN)/python -m pytest -n auto host_tests

test-pico: $(INSTALLED) ## Run only the tests on the emulated Pico and W5500-EVB-Pico
	$(BIN)/python -m pytest -n auto host_tests/pico

test-esp32: $(INSTALLED) ## Run only the tests on the ESP32s in QEMU, one at a time
	$(BIN)/python -m pytest host_tests/esp32

bench: benchmarks

benchmarks: $(INSTALLED) ## Measure wjio beside micropython-modbus; `make bench` does the same
	$(BIN)/python -m wjio_checks.benchmarks $(ARGS)

soak: $(INSTALLED) ## Run a million frames, 30 virtual days and the long fuzz: about 40 minutes
	$(BIN)/python -m wjio_checks.soak.shared_bus
	$(BIN)/python -m wjio_checks.soak.thirty_days
	$(BIN)/python -m pytest -n auto --hypothesis-profile long host_tests/properties

lint: $(STUBS)/.installed ## Check style, format and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-firmware.ini

docs: $(INSTALLED) ## Bring the tables in docs/models up to date with the models
	$(BIN)/python -m wjio_tools.catalog docs/models

flash: $(USABLE) ## Flash a board: make flash MODULE=WJ30-A4 BOARD=pico [PORT=...] [ARGS=...]
	$(BIN)/wjio flash "$(MODULE)" --board "$(BOARD)" $(if $(PORT),--port "$(PORT)") $(ARGS)

# Running and flashing need none of the tools for tests and lint.
$(USABLE): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(PIP) --editable .
	@touch $@

$(INSTALLED): $(USABLE)
	$(PIP) --editable '.[dev]'
	@touch $@

# A folder of their own, because these stubs would shadow CPython's.
$(STUBS)/.installed: $(INSTALLED)
	$(PIP) --upgrade --target $(STUBS) \
		micropython-rp2-stubs==1.28.0.post4 micropython-stdlib-stubs==1.28.0.post6
	@touch $@
