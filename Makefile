# A thin front for CMake. Each target installs what it lacks.
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=

.PHONY: all packages demo test test-clients test-compatibility test-release lint bench package clean

all: build/build.ninja
	cmake --build build -j $(JOBS) --target sureflow sureflow-server

packages:
	@scripts/install-packages build

build/build.ninja: | packages
	cmake -S . -B build -G Ninja $(CMAKE_FLAGS)

.venv/pyvenv.cfg: | packages
	python3 -m venv .venv

# .venv/NAME.ready stands for the Python packages in requirements/NAME.txt.
.venv/%.ready: requirements/%.txt | .venv/pyvenv.cfg
	.venv/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

# Installing the Python package generates its stubs.
.venv/sureflow.ready: .venv/clients.ready $(wildcard proto/sureflow/v1/*.proto)
	.venv/bin/pip install --quiet --disable-pip-version-check --no-build-isolation -e client/python
	@touch $@

# The peers need another Protobuf than the Python client's tools do.
.venv/bench/ready: requirements/bench.txt | packages
	python3 -m venv .venv/bench
	.venv/bench/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

demo: all
	build/sureflow overloads examples/grid.csv
	build/sureflow solve examples/grid.csv --physics dc
	build/sureflow solve examples/grid.csv

test: build/build.ninja .venv/test.ready
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure
	@scripts/install-packages haproxy
	.venv/bin/pytest tests --quiet

test-clients: all .venv/sureflow.ready .venv/package.ready
	scripts/test-clients

test-compatibility: all .venv/compatibility.ready .venv/sureflow.ready
	cmake --build build -j $(JOBS) --target installed
	.venv/bin/pytest compatibility --quiet

test-release: all .venv/sureflow.ready
	scripts/test-clients -m release

lint: all .venv/lint.ready .venv/sureflow.ready
	scripts/lint

# make bench ARGS="--cases FOLDER --suite proof"; without ARGS, on generated networks.
bench: all .venv/bench/ready
	.venv/bench/bin/python bench/solve.py $(ARGS)

package: build/build.ninja .venv/package.ready
	JOBS=$(JOBS) scripts/package

clean:
	rm -rf build .venv dist
