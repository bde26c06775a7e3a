PREFIX ?= $(HOME)/.local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
# Which benchmarks to run, as for `go test -bench`.
BENCH ?= .
HERMES ?= hermes

module := github.com/fora/fora
# An installed binary finds the VM's shared library beside itself, with no module cache.
ldflags := -X $(module)/internal/version.Version=$(VERSION) -r $(if $(filter Darwin,$(shell uname)),@loader_path,$$ORIGIN)/../lib/fora
# A package under node_modules is not ours, and the other tiers have their own targets.
packages = $(shell go list ./... | grep -v /node_modules/)
unit_packages = $(filter-out $(module)/tests/% $(module)/interchaintest/e2e,$(packages))

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help build demo test test-tools test-rust test-go test-vm test-e2e test-slow test-hermes fresh compat lint format contracts reproduce schema bench install dist clean

help: ## List the targets
	@awk -F':.*## ' '/^[a-z0-9-]+:.*## / { printf "  %-12s %s\n", $$1, $$2 }' Makefile

build: ## Build build/fora and build/forad; needs only Go and a C compiler
	@scripts/need.sh go cc
	go build -ldflags '$(ldflags)' -o build/ ./cmd/fora ./cmd/forad

demo: build ## Run the main job on two linked chains, and clean up
	@scripts/need.sh node npm
	go run ./interchaintest/demo -bin build

test: test-tools fresh compat test-rust test-go test-vm test-e2e ## Install what is missing, then run every test but the slow ones

test-tools: ## Name the system packages that the tests need and this machine lacks, and install them
	@scripts/need.sh go cc git cargo node npm postgresql chromium

test-rust: ## Test the contracts natively
	@scripts/need.sh cc cargo
	cd contracts && cargo test --workspace --locked

test-go: ## Test the Go packages
	@scripts/need.sh go cc cargo node npm postgresql
	@go test -timeout 20m $(unit_packages)
	go test -C scripts/compat ./...

test-vm: ## Test the built wasm on the real VM, in process
	@scripts/need.sh go cc cargo node npm
	go test -timeout 30m ./tests/...

test-e2e: ## Test on real nodes and a real relayer
	@scripts/need.sh go cc git node npm chromium
	go test -timeout 45m -count 1 ./interchaintest/e2e

test-slow: ## Run the tests that are too slow for `test`; BUILD_HERMES=1 builds Hermes if it is missing
	@hermes=$$(command -v '$(HERMES)' || scripts/hermes.sh) && if [ -n "$$hermes" ]; then \
		$(MAKE) test-hermes HERMES="$$hermes"; \
	else \
		echo "SKIPPED the Hermes test: Hermes is not installed. Give HERMES=PATH, or BUILD_HERMES=1 to build it."; \
	fi

test-hermes: ## Test with the Hermes relayer, which has to be installed (HERMES=PATH)
	@scripts/need.sh go cc node npm
	FORA_HERMES='$(HERMES)' go test -timeout 30m -count 1 -run TestHermes ./interchaintest/e2e

compat: ## Fail on a change that would break a program written against a release
	@scripts/need.sh go cc git cargo
	scripts/compat.sh

fresh: ## Fail if the wasm, a schema or a generated type is stale
	@scripts/need.sh go cc cargo
	scripts/contracts.sh --check
	scripts/schema.sh --check
	scripts/typescript.sh --check

lint: ## Run every linter and check the formatting
	scripts/lint.sh

format: ## Format the Go and Rust sources
	gofmt -w $(shell git ls-files --cached --others --exclude-standard '*.go')
	cd contracts && cargo fmt --all

contracts: ## Rebuild the stale wasm in contracts/artifacts
	@scripts/need.sh cc cargo
	scripts/contracts.sh

reproduce: ## Rebuild the wasm from source in another folder, and fail unless it equals the committed bytes
	@scripts/need.sh cc
	scripts/contracts.sh --reproduce

schema: ## Regenerate schema/, client/types/, client/typescript/src/ and the table in docs/errors.md
	@scripts/need.sh go cc cargo
	scripts/schema.sh
	scripts/typescript.sh

# One package at a time, so that no measurement shares the processor with another.
bench: ## Measure gas and speed; BENCH=REGEXP picks some
	@scripts/need.sh go cc cargo node npm
	go test -p 1 -timeout 0 -run '^$$' -bench '$(BENCH)' -benchtime 1x \
		$(sort $(dir $(addprefix ./,$(shell git grep --untracked -l '^func Benchmark' -- '*_test.go'))))

install: build ## Install the binaries, the VM library and shell completion under PREFIX (~/.local)
	scripts/install.sh '$(DESTDIR)$(PREFIX)'

dist: build ## Pack what `install` installs, with the wasm and the schemas, into dist/
	scripts/dist.sh '$(VERSION)'

clean: ## Remove what was built
	rm -rf build dist contracts/target tests/release/peers/target client/typescript/dist
