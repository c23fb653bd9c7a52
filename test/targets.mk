# The demo, the tests and the benchmarks; docs/contributing.md describes them.
# Each installs the packages it lacks and runs on a scratch server.

NEED = test/packages.sh
SCRATCH = test/scratch-server.sh
PG18 = test/with-conda.sh 18

# In a package's name, @ stands for PostgreSQL's major version.
SERVER_PACKAGES = gcc libc6-dev postgresql-@ postgresql-server-dev-@
UNIT_PACKAGES = gcc libc6-dev libgsl-dev libxxhash-dev perl
SQL_PACKAGES = $(SERVER_PACKAGES) postgresql-@-pgtap unicode-data \
	libtap-parser-sourcehandler-pgtap-perl
TAP_PACKAGES = $(SERVER_PACKAGES) libipc-run-perl python3-psycopg \
	python3-psycopg2 python3-sqlalchemy python3-django python3-xxhash \
	r-cran-dbplyr r-cran-rpostgresql pgbouncer
DIFFERENTIAL_PACKAGES = $(SERVER_PACKAGES) python3-psycopg python3-psycopg2
ARM64_PACKAGES = gcc libc6-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
INSTALL_PACKAGES = $(SERVER_PACKAGES) git pgxnclient debhelper build-essential \
	postgresql-server-dev-all
CHROOT_PACKAGES = debootstrap git
LINT_PACKAGES = $(SERVER_PACKAGES) libgsl-dev libxxhash-dev clang-format clang-tidy \
	shellcheck flake8

CORE_SOURCES = $(wildcard src/core/*.c)
CORE_FILES = $(CORE_SOURCES) $(wildcard src/core/*.h)
CORE_FLAGS = -O2 -g -Wall -Isrc -ffp-contract=off
UNIT_TESTS = $(basename $(notdir $(wildcard test/unit/test_*.c)))
SANITIZE = -fsanitize=address,undefined,float-cast-overflow \
	-fno-sanitize-recover=all
JOBS = $(shell nproc)

# How many trials the unit, pgTAP and TAP tests make: short or full.  In CI,
# test-full makes them all, so no other target has to.
EFFORT = short
export TEST_EFFORT = $(EFFORT)
ifeq ($(filter short full,$(EFFORT)),)
$(error EFFORT is short or full, not "$(EFFORT)")
endif

# One job of the differential test runs about 40 cases a second.
DIFFERENTIAL = $(SCRATCH) /usr/bin/python3 -B test/differential/run.py
SEED = 1
SHORT_CASES = 800
CASES = 7200
SECONDS = 600

# What .ci/run needs.
packages:
	@$(NEED) $(UNIT_PACKAGES) $(SQL_PACKAGES) $(TAP_PACKAGES) $(DIFFERENTIAL_PACKAGES) \
		$(ARM64_PACKAGES) $(INSTALL_PACKAGES) $(CHROOT_PACKAGES) $(LINT_PACKAGES) valgrind

demo:
	@$(NEED) $(SERVER_PACKAGES)
	@$(SCRATCH) test/demo.sh

test:
	@$(NEED) $(UNIT_PACKAGES) $(SQL_PACKAGES) $(TAP_PACKAGES) $(DIFFERENTIAL_PACKAGES)
	@$(MAKE) --no-print-directory test-unit test-sql test-tap test-differential \
		CASES=$(SHORT_CASES)

# What "make test" shortens, at full length.  A TAP file that never asks for the
# effort has no more to give.
test-full:
	@$(NEED) $(UNIT_PACKAGES) $(SQL_PACKAGES) $(TAP_PACKAGES)
	@$(MAKE) --no-print-directory test-unit test-one EFFORT=full \
		FILE="$(wildcard test/pgtap/*.sql) $(shell grep -lwE 'is_short|shortened' test/t/0*.pl)"

# The lock keeps two runs from writing the same objects.
test-unit:
	@$(NEED) $(UNIT_PACKAGES)
	@mkdir -p build/unit
	@flock build/unit $(MAKE) -s -j$(JOBS) $(UNIT_TESTS:%=build/unit/%)
	prove -j$(JOBS) --directives --exec '' $(UNIT_TESTS:%=build/unit/%)

test-sanitize:
	@$(NEED) $(UNIT_PACKAGES)
	@$(MAKE) -s -j$(JOBS) $(UNIT_TESTS:%=build/sanitize/%)
	prove -j$(JOBS) --directives --exec '' $(UNIT_TESTS:%=build/sanitize/%)

test-arm64:
	@$(NEED) $(ARM64_PACKAGES)
	@test/arm64.sh $(CORE_FLAGS) $(CORE_SOURCES)

# These four, and test-pg18, run only the pgTAP files in FILE, if it is given on
# the command line.
FILE =
test-sql:
	@$(NEED) $(SQL_PACKAGES)
	$(SCRATCH) test/sql-suites.sh plain $(FILE)

test-parallel:
	@$(NEED) $(SQL_PACKAGES)
	$(SCRATCH) test/sql-suites.sh parallel $(FILE)

test-jit:
	@$(NEED) $(SQL_PACKAGES)
	$(SCRATCH) --bitcode test/sql-suites.sh jit $(FILE)

test-valgrind:
	@$(NEED) $(SQL_PACKAGES) valgrind
	$(SCRATCH) --valgrind test/sql-suites.sh valgrind $(FILE)

test-one:
	$(if $(FILE),,$(error name a test, as in: make test-one FILE=test/pgtap/groups.sql))
	$(if $(filter-out %.sql %.pl,$(FILE)),$(error FILE takes pgTAP (.sql) and TAP (.pl) files))
ifneq ($(filter %.sql,$(FILE)),)
	@$(NEED) $(SQL_PACKAGES)
	$(SCRATCH) test/sql-suites.sh plain $(filter %.sql,$(FILE))
endif
ifneq ($(filter %.pl,$(FILE)),)
	@$(NEED) $(TAP_PACKAGES)
	$(SCRATCH) --no-server test/tap.sh $(filter %.pl,$(FILE))
endif

test-tap:
	@$(NEED) $(TAP_PACKAGES)
	$(SCRATCH) --no-server test/tap.sh test/t/0*.pl

# One at a time, since the test of memory needs many transactions in a fixed time.
test-load:
	@$(NEED) $(TAP_PACKAGES)
	TAP_JOBS=1 $(SCRATCH) --no-server test/tap.sh test/t/1*.pl

test-install:
	@$(NEED) $(INSTALL_PACKAGES)
	$(SCRATCH) --no-extension test/installs.sh

test-pg17:
	@$(NEED) $(CHROOT_PACKAGES)
	test/in-debian.sh trixie make test

test-pg18:
	@$(NEED) $(filter-out postgresql-%,$(SQL_PACKAGES))
	$(PG18) $(SCRATCH) test/sql-suites.sh plain $(FILE)

test-differential:
	@$(NEED) $(DIFFERENTIAL_PACKAGES)
	$(DIFFERENTIAL) --seed $(SEED) --cases $(CASES)

test-differential-pg18:
	@$(NEED) $(filter-out postgresql-%,$(DIFFERENTIAL_PACKAGES))
	$(PG18) $(DIFFERENTIAL) --seed $(SEED) --cases $(CASES)

differential:
	@$(NEED) $(DIFFERENTIAL_PACKAGES)
	$(DIFFERENTIAL) --seconds $(SECONDS) --jobs $(JOBS) --long

lint:
	@$(NEED) $(LINT_PACKAGES)
	test/lint.sh

# Empty this for a server whose own clang is missing, as conda-forge's is.
BITCODE = --bitcode
bench:
	@$(NEED) $(SERVER_PACKAGES) gnuplot-nox
	@$(MAKE) -s build/core_bench build/bias
	@$(SCRATCH) $(BITCODE) test/bench/run.sh $(PARTS)

# The core is compiled once, and linked into each unit test.
UNIT_OBJECTS = $(CORE_SOURCES:.c=.o) test/unit/check.o
UNIT_HEADERS = $(wildcard src/core/*.h) test/unit/check.h

build/unit/%.o: %.c $(UNIT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(CORE_FLAGS) -c $< -o $@

build/sanitize/%.o: %.c $(UNIT_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(CORE_FLAGS) $(SANITIZE) -c $< -o $@

$(UNIT_TESTS:%=build/unit/%): build/unit/%: build/unit/test/unit/%.o \
		$(UNIT_OBJECTS:%=build/unit/%)
	$(CC) $^ -lgsl -lxxhash -lm -o $@

$(UNIT_TESTS:%=build/sanitize/%): build/sanitize/%: build/sanitize/test/unit/%.o \
		$(UNIT_OBJECTS:%=build/sanitize/%)
	$(CC) $(SANITIZE) $^ -lgsl -lxxhash -lm -o $@

# With the flags that the extension itself is built with.
build/core_bench build/bias: build/%: test/bench/%.c $(CORE_FILES)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(PG_CPPFLAGS) $(filter %.c,$^) -lm -o $@

.PHONY: packages demo test test-full test-unit test-sanitize test-arm64 test-sql test-jit \
	test-parallel test-valgrind test-one test-tap test-load test-install test-pg17 \
	test-pg18 test-differential test-differential-pg18 differential lint bench
