# Needs only Python 3.11+ and make. Everything is installed under .venv and .peers.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
NEWEST_PYTHON := 3.15
VENV := .venv/$(BIN)
PIP := -m pip install --quiet --disable-pip-version-check
export AWS_EC2_METADATA_DISABLED := true

.PHONY: demo test test-aws lint wheel bench screenshots snapshots

demo: .venv/sandbox.done
	@$(VENV)/fedtui --sandbox

test: lint .peers/awscli.done .peers/newest.done
	$(VENV)/python -m compileall -q fedtui  # The tests start it hundreds of times.
	$(VENV)/pytest -n 3 --dist worksteal

# This calls AWS, so PROFILE counts only on the command line, and not from the environment.
ifneq ($(filter test-aws,$(MAKECMDGOALS)),)
ifneq ($(origin PROFILE),command line)
$(error Name the AWS profile to test with: make test-aws PROFILE=NAME. See docs/test-on-aws.md)
endif
endif

# The command is not shown, because a profile's name can contain an account number.
test-aws: .venv/sandbox.done
	@$(VENV)/python -m tests.on_aws "$$PROFILE"

lint: .venv/dev.done
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy
	$(VENV)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(VENV)/mypy --python-version $(NEWEST_PYTHON) --cache-dir .mypy_cache/newest
	$(VENV)/lint-imports

wheel: .venv/dev.done
	$(VENV)/python -m tests.installed

bench: .venv/dev.done .peers/awscli.done .peers/posting.done .peers/parliament.done
	$(VENV)/python -m compileall -q fedtui
	$(VENV)/python -m benchmarks $(ONLY)

screenshots: .venv/dev.done
	$(VENV)/python -m tests.screenshots

snapshots: .venv/dev.done
	$(VENV)/pytest tests/tui/test_snapshots.py --snapshot-update

.venv/sandbox.done: pyproject.toml constraints.txt
	@echo "Installing fedtui and its sandbox into .venv"
	$(PYTHON) -m venv .venv
	$(VENV)/python $(PIP) --constraint constraints.txt --editable ".[sandbox]"
	@echo done > $@

.venv/dev.done: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(VENV)/python $(PIP) --constraint constraints.txt --editable ".[sandbox,dev]"
	@echo done > .venv/sandbox.done
	@echo done > $@

# Each peer has an environment of its own, since their requirements clash with ours and with each other's.
awscli := awscli==1.46.3
newest := --upgrade . "botocore[crt]"
posting := posting==2.11.1
parliament := parliament==1.6.4 "setuptools<81"

.peers/newest.done: pyproject.toml

.peers/%.done:
	$(PYTHON) -m venv .peers/$*
	.peers/$*/$(BIN)/python $(PIP) $($*)
	@echo done > $@

# For the tests of real clients. .ci/run makes it; make test skips them without it.
.peers/js.done:
	npm install --silent --no-audit --no-fund --no-package-lock --prefix .peers/js @aws-sdk/client-s3@3 aws-sdk@2
	@echo done > $@
