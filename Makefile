EXTENSION = gapsample
EXTVERSION = 1.3.0
SUPPORTED = 15 16 17 18 19
MODULE_big = gapsample
DATA = $(wildcard sql/$(EXTENSION)--*.sql)

SOURCES = $(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c))
OBJS = $(SOURCES:.c=.o)

# A fused multiply-add rounds differently, and would change seeded results.
PG_CPPFLAGS = -Isrc -ffp-contract=off
SHLIB_LINK = -lm

REGRESS = extension seeded errors plans
ISOLATION = $(basename $(notdir $(wildcard test/isolation/specs/*.spec)))
ISOLATION_OPTS = --inputdir=test/isolation --load-extension=$(EXTENSION)
EXTRA_CLEAN = build $(EXTENSION)-$(EXTVERSION).zip

PG_CONFIG ?= pg_config
export PG_CONFIG
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))

# "make demo" and "make test" have to work before PostgreSQL is installed.
ifneq ($(PGXS),)
include $(PGXS)
ifeq ($(filter $(SUPPORTED),$(MAJORVERSION)),)
$(error gapsample supports PostgreSQL $(firstword $(SUPPORTED)) to $(lastword $(SUPPORTED)), \
	but $(PG_CONFIG) is from $(VERSION))
endif
$(OBJS) $(OBJS:.o=.bc): $(wildcard src/*.h src/*/*.h src/*/*/*.h)
else
all install uninstall installcheck clean:
	@echo "$(PG_CONFIG) does not lead to PostgreSQL's development files." >&2
	@echo "Install postgresql-server-dev-<version>, or set PG_CONFIG." >&2
	@exit 1
endif

include test/targets.mk

dist:
	git archive --format=zip --prefix=$(EXTENSION)-$(EXTVERSION)/ \
		--output=$(EXTENSION)-$(EXTVERSION).zip HEAD

.PHONY: dist
