PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: install app demo test lint pins weights messages

install: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing; the first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --only-binary :all: -c constraints.txt -e '.[dev,dask,pretrain]'
	@touch $@

app: $(READY)
	$(BIN)/denguecast app

# The demo has a work folder of its own, so that the sample never replaces a real bulletin.
# It replays a Monday in the outbreak of 2024.
demo: $(READY)
	$(BIN)/denguecast run --sample --as-of 2024-03-04 --workdir demo

# The tests start many processes, which need the bytecode. A third worker fills the time that they wait.
test: $(READY)
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -q

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rebuilds the shipped networks from their seed. A change to the simulator, the inputs or a recipe needs it.
# The group networks come last, because they learn from what the first two forecast.
weights: $(READY)
	$(BIN)/denguecast pretrain --out denguecast/pretraining/weights/week.npz
	$(BIN)/denguecast pretrain --period month --out denguecast/pretraining/weights/month.npz
	$(BIN)/denguecast pretrain --group --out denguecast/pretraining/weights/week_group.npz
	$(BIN)/denguecast pretrain --group --period month --out denguecast/pretraining/weights/month_group.npz

# Adds new sentences to the catalogues in denguecast/locale, for translators to fill in.
messages: $(READY)
	$(BIN)/python scripts/messages.py

# Pins what is installed now. Run it after upgrading packages in a clean .venv.
pins:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt
