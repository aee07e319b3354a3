# A thin front for CMake. Each target installs what it lacks.
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=

.PHONY: all packages demo test lint bench clean

all: build/build.ninja
	cmake --build build -j $(JOBS) --target sureflow sureflow-server

packages:
	@scripts/install-packages build

build/build.ninja: | packages
	cmake -S . -B build -G Ninja $(CMAKE_FLAGS)

.venv/ready: requirements-dev.txt | packages
	python3 -m venv .venv
	.venv/bin/pip install --quiet --requirement $<
	touch $@

demo: all
	build/sureflow solve examples/grid.csv

test: build/build.ninja
	cmake --build build -j $(JOBS)
	ctest --test-dir build -j $(JOBS) --output-on-failure

lint: all .venv/ready
	scripts/lint

# make bench ARGS="--cases FOLDER --suite proof"; without ARGS, on generated networks.
bench: all .venv/ready
	.venv/bin/python bench/solve.py $(ARGS)

clean:
	rm -rf build .venv dist
