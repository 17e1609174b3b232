# For GNU make and a POSIX shell, such as Git Bash on Windows. `make help` lists the targets.
# Each creates the environment that it needs, in $(VENV).

PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
VENV ?= .venv
OUT ?= build/handbook

# Windows keeps an environment's programs in Scripts/.
# The shell is asked each time: $(wildcard) would not see a folder that this run has made.
BIN = $(VENV)/$(shell test -d "$(VENV)/Scripts" && echo Scripts || echo bin)
FAMILY_GRIDS := $(filter-out data/quick.toml,$(wildcard data/*.toml))
FORCED := $(if $(filter-out 0,$(FORCE)),--force)
WORKERS := $(if $(JOBS),--jobs $(JOBS))
CLUSTER := $(if $(SCHEDULER),--scheduler $(SCHEDULER))

.DEFAULT_GOAL := quick
.PHONY: quick test lint tables verify bench publish docs help
# Without cached bytecode, every start of Python would compile the packages afresh.
unexport PYTHONDONTWRITEBYTECODE
# Two installs at once would spoil the environment.
.NOTPARALLEL:

quick: $(VENV)/.base ## (default) build the quick grid in build/, and look values up from it
	$(BIN)/tablegen build data/quick.toml --out build/quick.h5 $(WORKERS)
	@$(BIN)/python docs/examples/first_values.py build/quick.h5

test: $(VENV)/.extra-test ## run the tests
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: $(VENV)/.extra-test $(VENV)/.extra-lint ## run ruff on all code, and strict mypy on the source
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# tablegen decides what is out of date, by content: a clone's file times mean nothing.
tables: $(VENV)/$(if $(SCHEDULER),.extra-cluster,.base) ## rebuild what changed in data/ [FAMILY= FORCE=1 JOBS= SCHEDULER=]
	@$(BIN)/tablegen build $(FAMILY_GRIDS) $(if $(FAMILY),--family $(FAMILY)) $(FORCED) $(WORKERS) $(CLUSTER)
	@$(if $(FAMILY),,$(BIN)/tablegen studies $(FORCED) $(WORKERS) $(CLUSTER))

verify: $(VENV)/.base ## audit the tables in data/ by second methods [FAMILY= JOBS=]
	@$(BIN)/tablegen verify $(if $(FAMILY),data/$(FAMILY).h5,$(FAMILY_GRIDS:.toml=.h5)) $(WORKERS)

bench: $(VENV)/.extra-bench ## time each target beside its peer
	@echo "| benchmark | measured | target | |"; echo "|---|---|---|---|"
	@for script in benchmarks/bench_*.py; do $(BIN)/python $$script || exit; done

publish: $(VENV)/.extra-publish ## write the site, the PDF and the tables [OUT=build/handbook]
	$(BIN)/tablegen publish --out "$(OUT)"

docs: $(VENV)/.extra-docs ## build the manual as a site, in build/docs; a broken link fails it
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs build/docs

help: ## list the targets
	@sed -n 's/^\([a-z]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "make %-8s %s\n", $$1, $$2 }'

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

$(VENV)/.base: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) .
	@$(BIN)/python -m compileall -q lookup lifecrit tablegen
	@touch $@

$(VENV)/.extra-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/.base
