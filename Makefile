PYTHON ?= python3
BIN := .venv/bin
# Type checkers see the package through a link to each file, so a new file needs a new install.
FILES := $(firstword $(shell find tailproof estimators asymptotics derivations -name '*.py' -o -name '*.jinja' | sort | cksum))
RUNNABLE := .venv/.runnable-$(FILES)
READY := .venv/.developing-$(FILES)
DATA ?= $(wildcard ../shared/data)
LOSS_ALAE ?= $(wildcard $(DATA)/loss_alae.csv)

.PHONY: demo test slow-tests lint generate docs site papers benchmarks studies settings

demo: $(RUNNABLE)
	@printf '\n1. A formula checked: is the variance of this estimator gamma^2?\n\n'
	$(BIN)/tailproof derive "1/k sum(log(X[n-i+1]/X[n-k]), i, 1, k)" --variance "gamma^2"
	@printf '\n2. Variance and bias for a chosen alpha and rho\n\n'
	$(BIN)/tailproof asymptotics --eta 0.5 --alpha 0 0.25 0.5 --rho -1 --true-rho -0.5
	@printf '\n3. An interval from a file of simulated claims, whose true eta is 0.5\n\n'
	$(BIN)/tailproof fit examples/simulated_claims.csv

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadfile -q -m 'not slow'

slow-tests: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadfile -q -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

generate: $(READY)
	$(BIN)/python -m tailproof.derivations.generate
	$(BIN)/python -m tailproof.asymptotics.library.generate

docs: $(READY)
	$(BIN)/python docs/generate.py $(LOSS_ALAE)

site: $(READY)
	rm -rf output/site docs/generated
	$(BIN)/python -m sphinx -W -q -c docs/site docs output/site
	@echo "Open output/site/index.html"

papers: $(RUNNABLE)
	$(BIN)/python -m tailproof.papers $(if $(DATA),--data $(DATA))

benchmarks: $(READY)
	for name in joint_speed pairs_speed margin_fit reading_speed path_speed stdf_speed covariate_speed simulation_speed scaling processes kernel_floor; do \
		$(BIN)/python benchmarks/$$name.py $(LOSS_ALAE) || exit; done

studies: $(READY)
	for name in surface_accuracy margin_accuracy joint_accuracy series_coverage event_coverage trend_warning covariate_accuracy answer_accuracy regions contours at_least many_columns eta_intervals thresholds stdf_accuracy theorems; do \
		$(BIN)/python benchmarks/$$name.py || exit; done

settings: $(READY)
	$(BIN)/python benchmarks/choose_pair_settings.py
	$(BIN)/python benchmarks/choose_margin_settings.py
	$(BIN)/python benchmarks/choose_settings.py

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'tailproof needs Python 3.11 or later: make PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

$(READY): EXTRAS := [dev]
$(RUNNABLE) $(READY): pyproject.toml | $(BIN)/python
	rm -rf build/__editable__.* .venv/.runnable-* .venv/.developing-*
	$(BIN)/python -m pip install --quiet --disable-pip-version-check \
		--config-settings editable_mode=strict --editable '.$(EXTRAS)'
	touch $(RUNNABLE) $@
