PYTHON ?= python3
BIN := .venv/bin

.PHONY: report data libraries test quick lint links bench mutants baseline wheel-check lowest-check clean

# The report needs no network. It includes the published data if `make data` has fetched any.
WITH_DATA = $$(test -f published/observations.parquet && echo --data published)

report: .venv/site.ready | $(filter data,$(MAKECMDGOALS))  ## Score everything into report/, and build the site in site/
	$(BIN)/rahmentafel validate --out report $(WITH_DATA)
	$(BIN)/rahmentafel site --out site $(WITH_DATA)

data: .venv/download.ready  ## Fetch published data into published/. SOURCES=thermoml-2020 adds the ThermoML archive
	$(BIN)/rahmentafel download --out published $(SOURCES)

libraries: .venv/libraries.ready  ## Install other people's steam libraries, so that the site has a row for each

# There is a process of tests for each core already, and all that they start should share their compiled modules.
test quick: export OMP_NUM_THREADS = 1
test quick bench: export PYTHONDONTWRITEBYTECODE =

test: .venv/test.ready links
	$(BIN)/pytest --numprocesses auto --dist loadgroup

quick: .venv/test.ready links  ## The tests that are not marked as slow
	$(BIN)/pytest --numprocesses auto --dist loadgroup -m "not slow"

lint: .venv/test.ready .venv/lint.ready links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict -p rahmentafel
	$(BIN)/mypy --strict benchmarks

# Editors and type checkers do not follow the package mapping of pyproject.toml. Links show them the installed layout,
# and a path file shows it to programs that use this environment from another folder.
links: | $(BIN)/python
	@for part in schemas archive props validation; do ln -sfn ../$$part rahmentafel/$$part; done
	@ln -sfn ../docs rahmentafel/manual
	@mkdir -p .venv/checkout && ln -sfn ../../rahmentafel .venv/checkout/rahmentafel
	@echo "$(CURDIR)/.venv/checkout" >"$$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/rahmentafel.pth"

bench: .venv/site.ready .venv/bench.ready
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/sheets.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/round_trips.py

MUTANTS = $(BIN)/python benchmarks/mutants.py
mutants: .venv/test.ready links  ## Mutation testing of the code that gives verdicts
	$(MUTANTS) $(addprefix validation/scoring/,statistics.py ranking.py uncertainty.py) \
		--tests $(addprefix tests/validation/,test_statistics.py test_ranking.py test_combined_uncertainty.py)
	$(MUTANTS) validation/conformance/grading.py --tests tests/validation/conformance/test_grading.py
	$(MUTANTS) $(addprefix validation/conformance/,known.py accepting.py known_file.py) \
		--tests tests/validation/conformance/test_known_records.py
	$(MUTANTS) $(addprefix validation/conformance/,allowances.py expectations.py) \
		--tests tests/validation/conformance/test_allowances.py
	$(MUTANTS) validation/regression/compare_scores.py --tests tests/validation/regression/test_score_rules.py
	$(MUTANTS) $(addprefix validation/regression/,movements.py standings.py compare_snapshots.py) \
		--tests tests/validation/regression/test_grid_rules.py

baseline: .venv/site.ready  ## Accept the present scores as the ones that CI holds us to
	$(BIN)/rahmentafel validate --out build/baseline
	cp build/baseline/scores.json .ci/baseline.json

wheel-check: .venv/test.ready
	bash .ci/check-install

lowest-check:
	PYTHON=$(PYTHON) bash .ci/check-lowest

clean:
	rm -rf .venv build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
