PYTHON ?= python3
BIN := .venv/bin
# The tests wait for thousands of writes to reach the disk. So their files lie in memory, if 4 GB are free there.
IN_MEMORY := $(shell df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 && $$4 > 4e6 { print "TMPDIR=/dev/shm" }')

.PHONY: example demo test lowest lint mutants faults sweep fuzz benchmarks validation dictionary catalogues manual screenshots programs

example: .venv/installed
	$(BIN)/slabwatch demo --only drying-today

demo: .venv/installed
	$(BIN)/slabwatch demo

test: .venv/installed programs
	$(BIN)/python -m compileall -q slabwatch
	$(IN_MEMORY) $(BIN)/python -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder

lowest: .venv/installed programs
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear .venv/lowest
	$(BIN)/uv pip install --quiet -p .venv/lowest --resolution lowest-direct -e ".[figures,mqtt]"
	$(BIN)/uv pip freeze --quiet -p .venv/lowest --exclude-editable > .venv/lowest/held.txt
	$(BIN)/uv pip install --quiet -p .venv/lowest -c .venv/lowest/held.txt -e ".[dev]"
	.venv/lowest/bin/python -m pytest -q -n 2 --dist loadfile --no-loadscope-reorder $(TESTS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutants: .venv/installed
	$(BIN)/mutmut run
	$(BIN)/mutmut results
	$(BIN)/mutmut export-cicd-stats
	$(BIN)/python -c 'import json; n = json.load(open("mutants/mutmut-cicd-stats.json")); \
	  share = n["killed"] / n["total"]; print(f"{share:.1%} of the mutants were killed"); exit(share < 0.95)'

faults: .venv/installed
	$(BIN)/python -m pytest -q -n 2 tests/web/faults.py

sweep: .venv/installed
	$(BIN)/python -m pytest -q -n 2 tests/forecast/sweep.py

fuzz: .venv/installed
	$(BIN)/python -m tests.ingest.fuzz

benchmarks: .venv/installed programs
	$(BIN)/python -m benchmarks

validation: .venv/installed
	$(BIN)/python -m validation

dictionary: .venv/installed
	$(BIN)/python -m tools.dictionary

catalogues: .venv/installed
	$(BIN)/python -m tools.catalogues

manual: .venv/installed
	$(BIN)/mkdocs build --strict

screenshots: .venv/installed programs
	$(BIN)/python -m tools.screenshots

programs: .venv/installed
	@sh tests/get-programs.sh $(BIN)

.venv/installed: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c requirements-dev.txt -e ".[dev,benchmarks]"
	touch $@
