# make            build ./git-cia, with objects under build/
# make test       run the tests; T=<scripts> or U=<unit tests> picks some
# make sanitize   run them under ASan and UBSan, built in build/sanitize/
# make lint       check the format, and run clang-tidy and shellcheck
# make soak       run the long checks in t/soak/
# make fuzz       run each target in t/fuzz/ for FUZZ_SECONDS
# make bench      time git-cia beside the compiler; BENCH=<repositories and options>
# make install    install under $(DESTDIR)$(prefix); "make uninstall" undoes it
# make deb        build a Debian package under build/
#
# Override any "?=" setting on the command line, or in config.mak.

-include config.mak

VERSION := 0.1.0

CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
LLVM_CONFIG ?= llvm-config-19
CLANG ?= clang-19
CLANG_FORMAT ?= clang-format
CLANG_TIDY ?= clang-tidy
ASCIIDOCTOR ?= asciidoctor
JOBS ?= $(shell nproc)
FUZZ_SECONDS ?= 30

prefix ?= /usr/local
bindir ?= $(prefix)/bin
datadir ?= $(prefix)/share
mandir ?= $(datadir)/man
docdir ?= $(datadir)/doc/git-cia
bashdir ?= $(datadir)/bash-completion/completions
zshdir ?= $(datadir)/zsh/site-functions

all:

# Variants. Each has a folder of its own, so that none spoils another's objects.

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
ifeq ($(VARIANT),sanitize)
BUILD ?= build/sanitize
VARIANT_FLAGS := -O1 $(SANITIZERS)
else ifeq ($(VARIANT),fuzz)
BUILD ?= build/fuzz
override CC := $(CLANG)
VARIANT_FLAGS := -O1 $(SANITIZERS) -fsanitize=fuzzer-no-link
endif
BUILD ?= build
PROGRAM := $(if $(filter build,$(BUILD)),git-cia,$(BUILD)/git-cia)

# Libraries. Setting both NAME_CFLAGS and NAME_LIBS replaces the search for one.

define find_library
ifndef $1_LIBS
$1_CFLAGS := $$(shell $(PKG_CONFIG) --cflags $2 2>/dev/null)
$1_LIBS := $$(shell $(PKG_CONFIG) --libs $2 2>/dev/null)
MISSING += $$(if $$($1_LIBS),,$3)
endif
endef
$(eval $(call find_library,GIT2,libgit2,libgit2-dev))
$(eval $(call find_library,Z3,z3,libz3-dev))
$(eval $(call find_library,YAML,yaml-0.1,libyaml-dev))
$(eval $(call find_library,JANSSON,jansson,libjansson-dev))
$(eval $(call find_library,B2,libb2,libb2-dev))
CMOCKA_LIBS ?= -lcmocka

ifndef LLVM_PREFIX
LLVM_PREFIX := $(shell $(LLVM_CONFIG) --prefix 2>/dev/null || echo /usr/lib/llvm-19)
endif
CLANG_CFLAGS ?= -isystem $(LLVM_PREFIX)/include
CLANG_LIBS ?= -L$(LLVM_PREFIX)/lib -lclang
CLANG_RESOURCE_DIR ?= $(lastword $(wildcard $(LLVM_PREFIX)/lib/clang/*))
# By its soname where possible: the bare name comes only with the development package.
LIBCLANG_PATH ?= $(firstword $(wildcard $(LLVM_PREFIX)/lib/libclang-*.so.1 \
	$(LLVM_PREFIX)/lib/libclang.so))
MISSING += $(if $(LIBCLANG_PATH),,libclang-19-dev)
MISSING += $(if $(CLANG_RESOURCE_DIR),,libclang-common-19-dev)

# A cached unit serves only the front end that made it.
FRONTEND_SOURCES := $(sort $(wildcard src/frontend/* src/ir/*)) src/util/limits.h
FRONTEND_ID := $(firstword $(shell cat $(FRONTEND_SOURCES) | cksum))

DEFINES = -D_GNU_SOURCE -DCIA_VERSION='"$(VERSION)"' -DFRONTEND_ID='"$(FRONTEND_ID)"' \
	-DCLANG_RESOURCE_DIR='"$(CLANG_RESOURCE_DIR)"' -DLIBCLANG_PATH='"$(LIBCLANG_PATH)"'
WARNINGS = -Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)
SOURCE_FLAGS = -std=c11 -Isrc $(DEFINES) $(GIT2_CFLAGS) $(Z3_CFLAGS) $(YAML_CFLAGS) \
	$(JANSSON_CFLAGS) $(B2_CFLAGS) $(CLANG_CFLAGS) $(CPPFLAGS)
LIBS = -Wl,--as-needed $(GIT2_LIBS) $(Z3_LIBS) $(YAML_LIBS) $(JANSSON_LIBS) $(B2_LIBS) \
	$(CLANG_LIBS) -ldl -lm -pthread
LINK = $(CC) $(CFLAGS) $(VARIANT_FLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

ifndef V
QUIET = @echo '  $1 $@';
endif

# Building

LIB_SOURCES := $(wildcard src/*/*.c)
CMD_SOURCES := $(wildcard cmd/*.c)
TEST_SOURCES := $(wildcard t/unit/*.c t/helper/*.c t/fuzz/*.c)
SOURCES := $(LIB_SOURCES) $(CMD_SOURCES) $(TEST_SOURCES)
HEADERS := $(wildcard src/*/*.h cmd/*.h t/unit/*.h t/helper/*.h t/fuzz/*.h)

LIBRARY := $(BUILD)/libcia.a
programs_in = $(patsubst %.c,$(BUILD)/%,$(wildcard $1/*.c))
UNIT_TESTS := $(call programs_in,t/unit)
HELPERS := $(call programs_in,t/helper)
FUZZERS := $(call programs_in,t/fuzz)

all: $(PROGRAM)

$(PROGRAM): $(CMD_SOURCES:%.c=$(BUILD)/%.o) $(LIBRARY)
	$(call QUIET,LINK) $(LINK)

$(LIBRARY): $(LIB_SOURCES:%.c=$(BUILD)/%.o)
	$(call QUIET,AR) $(RM) $@ && $(AR) rcs $@ $^

$(UNIT_TESTS): %: %.o $(LIBRARY)
	$(call QUIET,LINK) $(LINK) $(CMOCKA_LIBS)

$(HELPERS): %: %.o $(LIBRARY)
	$(call QUIET,LINK) $(LINK)

$(FUZZERS): %: %.o $(LIBRARY)
	$(call QUIET,LINK) $(LINK) -fsanitize=fuzzer

# The compiler does not see the files that EMBED() takes in, so sed adds them to its list.
$(BUILD)/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(call QUIET,CC) $(CC) $(SOURCE_FLAGS) $(WARNINGS) $(CFLAGS) $(VARIANT_FLAGS) -MMD -MP -c -o $@ $<
	@sed -n 's|^EMBED(.*"\(.*\)");$$|$@: \1\n\1:|p' $< >>$(@:.o=.d)

$(BUILD)/src/frontend/cache.o: $(FRONTEND_SOURCES)

-include $(SOURCES:%.c=$(BUILD)/%.d)

libraries:
	$(if $(strip $(MISSING)),$(error missing $(strip $(MISSING)); "contrib/bootstrap build" installs them))

clean:
	$(RM) -r build git-cia t/test-results t/trash\ directory.*

# Installing

MANUAL := $(BUILD)/git-cia.1
DOCUMENTS := $(wildcard Documentation/*.adoc Documentation/*.png contrib/ci/*.yml)
HOOKS := pre-push pre-commit commit-msg

$(MANUAL): Documentation/git-cia.adoc
	@command -v $(ASCIIDOCTOR) >/dev/null || { echo >&2 'the manual needs asciidoctor'; exit 1; }
	$(call QUIET,MAN) $(ASCIIDOCTOR) --failure-level=WARN -b manpage -a reproducible \
		-a mansource='git-cia $(VERSION)' -o $@ $<

install: $(PROGRAM) $(MANUAL)
	install -D -m 755 $(PROGRAM) '$(DESTDIR)$(bindir)/git-cia'
	install -D -m 755 contrib/ci/git-cia-ci '$(DESTDIR)$(bindir)/git-cia-ci'
	install -D -m 644 $(MANUAL) '$(DESTDIR)$(mandir)/man1/git-cia.1'
	install -D -m 644 contrib/completion/git-cia.bash '$(DESTDIR)$(bashdir)/git-cia'
	install -D -m 644 contrib/completion/git-cia.zsh '$(DESTDIR)$(zshdir)/_git-cia'
	install -D -m 755 -t '$(DESTDIR)$(datadir)/git-cia/hooks' $(HOOKS:%=hooks/%)
	install -D -m 644 -t '$(DESTDIR)$(docdir)' $(DOCUMENTS)
	install -m 644 .cia.yml.example '$(DESTDIR)$(docdir)/cia.yml.example'

uninstall:
	$(RM) '$(DESTDIR)$(bindir)/git-cia' '$(DESTDIR)$(bindir)/git-cia-ci' \
		'$(DESTDIR)$(mandir)/man1/git-cia.1' '$(DESTDIR)$(bashdir)/git-cia' \
		'$(DESTDIR)$(zshdir)/_git-cia' '$(DESTDIR)$(docdir)/cia.yml.example' \
		$(patsubst %,'$(DESTDIR)$(docdir)/%',$(notdir $(DOCUMENTS)))
	$(RM) -r '$(DESTDIR)$(datadir)/git-cia'
	-rmdir '$(DESTDIR)$(docdir)'

DEB_DIR ?= $(BUILD)

deb: $(PROGRAM) $(MANUAL)
	$(RM) -r '$(DEB_DIR)/deb'
	$(MAKE) install DESTDIR='$(DEB_DIR)/deb' prefix=/usr zshdir=/usr/share/zsh/vendor-completions
	contrib/make-deb '$(DEB_DIR)/deb' $(VERSION) '$(LIBCLANG_PATH)' '$(CLANG_RESOURCE_DIR)/include/stddef.h'

# Testing

ifeq ($(T)$(U),)
T := $(wildcard t/t[0-9]*.sh)
U := $(notdir $(UNIT_TESTS))
endif
CHOSEN_UNIT_TESTS = $(addprefix $(abspath $(BUILD))/t/unit/,$(basename $(notdir $(U))))
TEST_ENV = CIA_BUILD='$(abspath $(BUILD))' GIT_CIA='$(abspath $(PROGRAM))' \
	CIA_VARIANT=$(VARIANT) CMOCKA_MESSAGE_OUTPUT=TAP

test-programs: all $(HELPERS) $(UNIT_TESTS)

test: test-programs
	cd t && $(TEST_ENV) prove -j$(JOBS) --timer --exec '' $(PROVE_FLAGS) \
		$(addprefix ./,$(notdir $(T))) $(CHOSEN_UNIT_TESTS)

sanitize:
	$(MAKE) VARIANT=sanitize test

soak: all $(HELPERS)
	@for script in $(wildcard t/soak/*); do \
		test -f $$script && test -x $$script || continue; \
		echo "== $$script" && $(TEST_ENV) $$script || exit; \
	done

bench: all $(BUILD)/t/helper/load
	$(TEST_ENV) CC='$(CC)' contrib/bench/bench.py $(BENCH)

# New inputs collect beside each program. t/fuzz/<name>/, if it exists, holds seeds.
ifeq ($(VARIANT),fuzz)
fuzz: $(FUZZERS)
	@for fuzzer in $^; do \
		seeds=t/fuzz/$${fuzzer##*/}; test -d $$seeds || seeds=; \
		mkdir -p $$fuzzer.corpus && $$fuzzer -max_total_time=$(FUZZ_SECONDS) \
			-artifact_prefix=$$fuzzer- $$fuzzer.corpus $$seeds || exit; \
	done
else
fuzz:
	$(MAKE) VARIANT=fuzz fuzz
endif

# Linting

SCRIPTS = $(shell grep -rlsE '^.!/bin/(ba)?sh|^. shellcheck shell=' .ci contrib hooks t/*.sh t/soak t/helper)

lint: lint-format lint-shell lint-tidy

lint-format:
	@$(CLANG_FORMAT) --dry-run -Werror $(SOURCES) $(HEADERS)

lint-shell:
	@shellcheck $(SCRIPTS)

lint-tidy: $(SOURCES:%.c=$(BUILD)/%.tidy)

$(BUILD)/%.tidy: %.c $(HEADERS) .clang-tidy | libraries
	@mkdir -p $(@D)
	$(call QUIET,TIDY) $(CLANG_TIDY) --quiet $< -- $(SOURCE_FLAGS) $(WARNINGS) -fno-caret-diagnostics
	@touch $@

format:
	@$(CLANG_FORMAT) -i $(SOURCES) $(HEADERS)

.PHONY: all libraries clean install uninstall deb test-programs test sanitize soak fuzz bench
.PHONY: lint lint-format lint-shell lint-tidy format
.DELETE_ON_ERROR:
