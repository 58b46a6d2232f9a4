PYTHON ?= python3
BIN := .venv/bin

.PHONY: report test lint bench baseline wheel-check clean

report: .venv/site.ready  ## Score everything into report/, and build the site in site/
	$(BIN)/rahmentafel validate --out report
	$(BIN)/rahmentafel site --out site

test: .venv/test.ready
	$(BIN)/pytest

# mypy does not follow the package mapping of pyproject.toml, so it is shown the installed layout through links.
lint: .venv/test.ready .venv/lint.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typing && mkdir -p build/typing/rahmentafel
	ln -s "$(CURDIR)"/rahmentafel/* "$(CURDIR)/schemas" "$(CURDIR)/archive" "$(CURDIR)/props" "$(CURDIR)/validation" build/typing/rahmentafel/
	ln -s "$(CURDIR)/docs" build/typing/rahmentafel/manual
	ln -s "$(CURDIR)"/benchmarks/*.py build/typing/
	cd build/typing && ../../$(BIN)/mypy --strict --config-file ../../pyproject.toml -p rahmentafel $(patsubst benchmarks/%.py,-m %,$(wildcard benchmarks/*.py))

bench: .venv/site.ready .venv/bench.ready
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/fitting.py
	$(BIN)/python benchmarks/round_trips.py

baseline: .venv/site.ready  ## Accept the present scores as the ones that CI holds us to
	$(BIN)/rahmentafel validate --out build/baseline
	cp build/baseline/scores.json .ci/baseline.json

wheel-check: .venv/test.ready
	bash .ci/check-install

clean:
	rm -rf .venv build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
