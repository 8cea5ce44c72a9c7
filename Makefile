# make deps   install what is missing     make test     run every test
# make        build/phism, libphism       make bench    race STK and Csound
# make demo   render build/demo.wav       make install  PREFIX=/usr/local DESTDIR=
# make lint   format and static checks    make golden PRESET=name
# make dist   build/phism-VERSION.tar.gz  make deb      a Debian package, beside it
# make refit  fit the presets of presets/recipes.json again, or only PRESET=name
# make manual the generated pages         make fuzz     READERS='text csv' FUZZ_SECONDS=600
# make check-bytes, make test-large-wav, make test-clean-root: slow checks for a release
# make gallery: build/gallery/index.html, a page on which to hear every preset
# V=1 shows every command of the build.

BUILD ?= build
PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CFLAGS ?= -O2 -g
OBJCOPY ?= objcopy
CLANG_FORMAT ?= clang-format-22
CLANG_TIDY ?= clang-tidy-22

# `make deps test` must finish installing before it compiles, so the other goals get their own make.
ifeq ($(filter deps,$(MAKECMDGOALS)),deps)
LATER := $(filter-out deps,$(MAKECMDGOALS))
# These goals, and `make deps` alone, get the tools of the tests and the checks as well.
CHECKS := $(if $(LATER),$(filter test% check-% lint format tidy-% fuzz fidelity,$(LATER)),all)
.PHONY: deps $(LATER)
deps:
	@sh tests/deps.sh build $(if $(CHECKS),test)
	$(if $(LATER),@$(MAKE) --no-print-directory $(LATER))
$(LATER): deps
	@:
else

ifeq ($(origin CC),default)
CC := $(shell sh tests/compiler.sh cc gcc-16 clang-22 || echo cc)
endif

# $(call step,VERB,FILE) goes before a command, and prints one short line in its place.
ifeq ($(V),1)
else ifneq ($(findstring s,$(firstword -$(MAKEFLAGS))),)
QUIET := @
step := @
else
QUIET := @
step = @printf '  %-4s %s\n' $1 $2;
endif

ifeq ($(filter -j%,$(MAKEFLAGS) $(shell echo "$$MAKEFLAGS"))$(filter clean,$(MAKECMDGOALS)),)
MAKEFLAGS += -j$(shell nproc 2>/dev/null || echo 2)
endif

# Each library, with the first version that has all that the sources use.
LIBRARIES := sndfile:1.1.0 libcjson:1.7.13 sleef:3.4.0 kissfft-float:131 libmd:1.0.0 samplerate:0.1.7 \
    libpng:1.6.22 libutf8proc:1.3 libmpg123:1.28.0 vorbisenc:1.1.2 vorbis:1.1.2 ogg:1.0 libopusenc:0.2.1
PACKAGES := $(foreach library,$(LIBRARIES),$(firstword $(subst :, ,$(library))))
# The flags are asked for once, when they are first used.
PACKAGE_CFLAGS = $(eval PACKAGE_CFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES))))$(PACKAGE_CFLAGS)
PACKAGE_LIBS = $(eval PACKAGE_LIBS := $(shell pkg-config --libs $(PACKAGES)) -lcsv -lm -pthread)$(PACKAGE_LIBS)

# These come after CFLAGS: the same bytes on every machine depend on them.
SAME_BYTES := -std=c23 -ffp-contract=off -fno-fast-math -fno-math-errno
# The sources see POSIX.1-2008 alone; src/base/os asks for more by itself. The tests may use GNU's calls.
POSIX := -D_XOPEN_SOURCE=700 -D_FILE_OFFSET_BITS=64 -Werror=implicit-function-declaration
LANGUAGE = $(SAME_BYTES) $(POSIX) -Isrc $(PACKAGE_CFLAGS)
TEST_FLAGS := -D_GNU_SOURCE -Itests
WARNINGS := -Wall -Wextra -Wno-missing-field-initializers
# Enumerators serve as integer constants beside floats, of which Clang's -Wconversion warns.
SOURCE_WARNINGS := $(WARNINGS) -Wconversion -Wno-enum-float-conversion -Wshadow -Wstrict-prototypes
# One set of objects serves the command and both libraries. Hidden names make position-independent
# code cost nothing, and objcopy needs machine code.
SHAREABLE := -fPIC -fvisibility=hidden -fno-lto
COMPILE = $(call step,CC,$@) $(CC) $(CPPFLAGS) $(CFLAGS) $(LANGUAGE) $(SHAREABLE) -MMD -MP -c -o $@ $<
LINK = $(call step,LINK,$@) $(CC) $(CFLAGS) $(LDFLAGS)

SOURCES := $(sort $(wildcard src/*/*.c src/*/*/*.c))
TEST_SOURCES := $(sort $(wildcard tests/support/*.c tests/*/test_*.c))
PRESETS := $(sort $(wildcard presets/*/*.json))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
API_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/api/%,$(SOURCES)))
CORE_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/% src/api/%,$(SOURCES))) \
    $(BUILD)/builtin.o $(BUILD)/page_parts.o
TEST_OBJECTS := $(TEST_SOURCES:%.c=$(BUILD)/%.o)

ifneq ($(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),)
WIDE_KERNELS := $(BUILD)/kernels_avx2.o $(BUILD)/kernels_avx512.o
CORE_OBJECTS += $(WIDE_KERNELS) $(BUILD)/dense_avx2.o
endif
FLAGS_avx2 := -mavx2
FLAGS_avx512 := -mavx512f

.PHONY: all demo gallery test test-plain test-sanitized check-bytes lint format manual golden bench fidelity fuzz
.PHONY: refit check-released install uninstall dist deb test-large-wav test-clean-root clean FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/phism $(BUILD)/libphism.a $(BUILD)/libphism.so

$(BUILD)/phism: $(CLI_OBJECTS) $(CORE_OBJECTS)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS)

# The library is one object, of the API and of what that calls, in which only phism_ names are global.
$(BUILD)/libphism.o: $(API_OBJECTS) $(CORE_OBJECTS)
	@rm -f $(BUILD)/core.a
	$(QUIET)$(AR) qcs $(BUILD)/core.a $(CORE_OBJECTS)
	$(call step,LINK,$@) $(CC) -r -nostdlib -o $@ $(API_OBJECTS) $(BUILD)/core.a
	$(QUIET)$(OBJCOPY) --wildcard --keep-global-symbol='phism_*' $@
	@rm $(BUILD)/core.a

$(BUILD)/libphism.a: $(BUILD)/libphism.o
	$(call step,AR,$@) $(AR) rcsD $@ $<

# The number goes up when a program built against an older phism.h would break.
SONAME := libphism.so.0
LIBRARY_LIBS = $(filter-out -lpng%,$(PACKAGE_LIBS))
$(BUILD)/$(SONAME): $(BUILD)/libphism.o src/api/exports.map
	$(LINK) -shared -Wl,-soname,$(SONAME),--version-script=src/api/exports.map -o $@ $< $(LIBRARY_LIBS)

$(BUILD)/libphism.so: $(BUILD)/$(SONAME)
	$(QUIET)ln -sf $(SONAME) $@

$(CLI_OBJECTS) $(API_OBJECTS) $(CORE_OBJECTS) $(TEST_OBJECTS): | $(BUILD)/libraries.checked
$(BUILD)/libraries.checked: Makefile
	@sh tests/compiler.sh '$(CC)' >/dev/null || { echo 'phism needs GCC 16, Clang 22 or later,' \
	    'and $(CC) is neither; `make deps` installs one' >&2; exit 1; }
	@sh tests/libraries.sh $(LIBRARIES)
	@mkdir -p $(@D) && touch $@

$(BUILD)/src/%.o: src/%.c
	@mkdir -p $(@D)
	$(COMPILE) $(SOURCE_WARNINGS)

$(BUILD)/src/dsp/kernels.o $(WIDE_KERNELS) $(BUILD)/src/dsp/dense.o $(BUILD)/dense_avx2.o: \
    COMPILE += -falign-loops=64 $(KERNEL_FLAGS)

$(WIDE_KERNELS): $(BUILD)/kernels_%.o: src/dsp/kernels.c
	@mkdir -p $(@D)
	$(COMPILE) $(SOURCE_WARNINGS) $(FLAGS_$*) -DKERNEL_TABLE=kernels_$*

$(BUILD)/dense_avx2.o: src/dsp/dense.c
	@mkdir -p $(@D)
	$(COMPILE) $(SOURCE_WARNINGS) $(FLAGS_avx2) -DKERNEL_TABLE=dense_avx2

# The list is a file, so that removing a preset rebuilds the table too.
$(BUILD)/presets.list: FORCE
	@mkdir -p $(@D)
	@echo $(PRESETS) | cmp -s - $@ || echo $(PRESETS) > $@

$(BUILD)/builtin.c: $(PRESETS) $(BUILD)/presets.list src/preset/embed.sh
	$(call step,GEN,$@) sh src/preset/embed.sh $(PRESETS) > $@

$(BUILD)/page_parts.c: src/job/page/embed.sh src/job/page/page.css $(wildcard src/job/page/*.js)
	@mkdir -p $(@D)
	$(call step,GEN,$@) sh $^ > $@

$(BUILD)/builtin.o $(BUILD)/page_parts.o: %.o: %.c
	$(COMPILE)

demo: $(BUILD)/phism
	$(BUILD)/phism render scores/demo.score -o $(BUILD)/demo.wav

gallery: $(BUILD)/phism
	@PHISM_PRESET_PATH= $(BUILD)/phism batch $(basename $(notdir $(PRESETS))) \
	    --format mp3 --trim 70 -d $(BUILD)/gallery --page $(BUILD)/gallery/index.html
	@echo wrote $(BUILD)/gallery/index.html

$(BUILD)/tests/%.o: tests/%.c
	@mkdir -p $(@D)
	$(COMPILE) $(TEST_FLAGS) $(WARNINGS)

$(BUILD)/run-tests: $(TEST_OBJECTS) $(API_OBJECTS) $(CORE_OBJECTS)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS) $$(pkg-config --libs check libebur128)

TOOLS := $(BUILD)/reference $(BUILD)/catalogue $(BUILD)/schema
$(TOOLS): $(BUILD)/%: $(BUILD)/tests/tools/%.o $(CORE_OBJECTS)
	$(LINK) -o $@ $^ $(PACKAGE_LIBS)

manual: $(TOOLS)
	$(BUILD)/reference < man/phism-preset.5 > $(BUILD)/phism-preset.5
	cp $(BUILD)/phism-preset.5 man/
	$(BUILD)/catalogue > docs/presets.md
	$(BUILD)/catalogue notice > NOTICE
	for kind in score preset; do $(BUILD)/schema $$kind > docs/schemas/$$kind.schema.json || exit; done

# The four costliest tests of presets take one preset in THIN.
THIN ?= 1
test:
	@THIN=$(THIN) $(MAKE) --no-print-directory --output-sync=target test-plain test-sanitized

# SUITE=name runs one suite.
test-plain: all $(TOOLS) $(BUILD)/run-tests
	$(BUILD)/run-tests $(BUILD) $(SUITE)

SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
# The sanitizers are slow, so they get a sample of each table of cases. SAMPLE=1 takes them all.
# The unrolled kernels have only their addresses checked, or they would take minutes to compile.
# They also leave out the long renders that only compare bytes or loudness.
LONG_RENDERS := any_number_of_jobs_*|the_samples_depend_on_*|the_bytes_depend_on_*|normalizing_reaches_*
test-sanitized:
	@ONLY=$${ONLY:-'!($(LONG_RENDERS))'} SAMPLE=$${SAMPLE:-20} ASAN_OPTIONS=quarantine_size_mb=16 \
	    $(MAKE) --no-print-directory test-plain BUILD=$(BUILD)/sanitized \
	    CFLAGS='-O1 -g1 $(SANITIZERS)' \
	    KERNEL_FLAGS='-fno-sanitize=undefined -fno-sanitize-address-use-after-scope'

DEPTH ?= all
check-bytes: $(BUILD)/phism
	@sh tests/deps.sh test $(if $(filter all,$(DEPTH)),bytes)
	MAKEFLAGS= bash tests/bytes.sh $(BUILD) $(DEPTH)

# RELEASES names the versions, with their commits, whose scripts and stored files must still work.
RELEASES ?= 0.1.0:5504cd8 0.2.0:1fc478a
check-released: $(BUILD)/phism $(BUILD)/$(SONAME)
	@sh tests/deps.sh test
	MAKEFLAGS= bash tests/release/released.sh $(BUILD) $(RELEASES)

READERS ?= text json csv midi preset sound pack
FUZZ_SECONDS ?= 600
fuzz: $(BUILD)/phism
	@sh tests/deps.sh fuzz
	@$(MAKE) --no-print-directory $(READERS:%=$(BUILD)/fuzz/fuzz-%) \
	    BUILD=$(BUILD)/fuzz CC=clang-22 CFLAGS='-O1 -g $(SANITIZERS) -fsanitize=fuzzer-no-link'
	sh tests/fuzz/run.sh $(BUILD)/phism $(BUILD)/fuzz $(FUZZ_SECONDS) $(READERS)

$(READERS:%=$(BUILD)/fuzz-%): $(BUILD)/fuzz-%: $(BUILD)/tests/fuzz/%.o $(BUILD)/tests/fuzz/trial.o $(CORE_OBJECTS)
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(PACKAGE_LIBS) \
	    -Wl,--wrap=source_relative_path,--wrap=render_timeline

FORMATTED := $(wildcard src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] tests/*/*.cpp)
TIDIED := $(addprefix tidy-,$(SOURCES) $(wildcard tests/*/*.c))

lint: $(TIDIED)
	@$(CLANG_FORMAT) --dry-run --Werror $(FORMATTED)
	@$(CC) $(LANGUAGE) $(SOURCE_WARNINGS) -Werror -fsyntax-only $(SOURCES)
	sh tests/layers.sh
	mandoc -T lint -W warning man/*
	python3 -B tests/tools/markdown.py README.md docs/*.md

# The analyzer's default of 225,000 steps a function would take CI past its fifteen minutes.
ANALYZER_LIMIT ?= -Xclang -analyzer-config -Xclang max-nodes=10000
$(TIDIED): FORCE
	@$(CLANG_TIDY) --quiet $(@:tidy-%=%) -- $(LANGUAGE) $(ANALYZER_LIMIT) \
	    $(if $(filter tidy-tests/%,$@),$(TEST_FLAGS) -Isrc/api) 2>/dev/null

format:
	@$(CLANG_FORMAT) -i $(FORMATTED)

golden: $(BUILD)/phism
	$(if $(PRESET),,$(error name the preset: make golden PRESET=maraca))
	for name in $(PRESET); do \
	    PHISM_PRESET_PATH= $(BUILD)/phism sound $$name -o $(BUILD)/golden.wav && \
	    $(BUILD)/phism fingerprint $(BUILD)/golden.wav -o golden/$$name.json || exit; \
	done

# The start of a short sound is timed against this release, which also says which presets are new.
BENCH_RELEASE := 1fc478a
$(BUILD)/bench-release/build/phism:
	mkdir -p $(BUILD)/bench-release && git archive $(BENCH_RELEASE) | tar -x -C $(BUILD)/bench-release
	MAKEFLAGS= $(MAKE) -s -C $(BUILD)/bench-release BUILD=build build/phism

bench: $(BUILD)/phism $(BUILD)/bench-release/build/phism
	@sh tests/deps.sh bench
	$(CXX) -O3 -march=native -o $(BUILD)/stk-driver tests/bench/stk_driver.cpp -lstk -lsndfile
	/usr/bin/python3 -B tests/bench/bench.py $(BUILD) $(ROWS)

SHARED ?= ../shared
refit: $(BUILD)/phism
	python3 -B tests/tools/refit.py $(BUILD)/phism $(SHARED) $(PRESET)

fidelity: $(BUILD)/phism
	@sh tests/deps.sh test fidelity
	/usr/bin/python3 -B tests/bench/fidelity.py $(BUILD) $(SHARED) $(ROWS)

SHARE = $(DESTDIR)$(PREFIX)/share
ZSH_FUNCTIONS ?= zsh/site-functions
LIB = $(DESTDIR)$(LIBDIR)
# Only root can refresh the loader's cache, and a staged install must not.
LDCONFIG ?= $(if $(DESTDIR),:,[ "$$(id -u)" != 0 ] || PATH="$$PATH:/sbin" ldconfig)
install: all
	install -D $(BUILD)/phism "$(DESTDIR)$(PREFIX)/bin/phism"
	install -Dm644 -t "$(SHARE)/man/man1" man/*.1
	install -Dm644 -t "$(SHARE)/man/man3" man/*.3
	install -Dm644 -t "$(SHARE)/man/man5" man/*.5
	install -Dm644 src/cli/completions/phism.bash "$(SHARE)/bash-completion/completions/phism"
	install -Dm644 -t "$(SHARE)/$(ZSH_FUNCTIONS)" src/cli/completions/_phism
	install -Dm644 -t "$(SHARE)/phism/scores" scores/*
	install -Dm644 -t "$(SHARE)/phism/schemas" docs/schemas/*
	install -Dm644 -t "$(SHARE)/doc/phism" docs/*.* NOTICE
	install -Dm644 -t "$(DESTDIR)$(PREFIX)/include" src/api/phism.h
	install -Dm644 -t "$(LIB)" $(BUILD)/libphism.a
	install -m644 $(BUILD)/$(SONAME) "$(LIB)/libphism.so.$(VERSION)"
	ln -sf libphism.so.$(VERSION) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libphism.so"
	install -Dm644 src/api/phism.pc.in "$(LIB)/pkgconfig/phism.pc"
	sed -i -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(subst $(PREFIX)/lib,$${prefix}/lib,$(LIBDIR))|' \
	    -e 's|@VERSION@|$(VERSION)|; s|@LIBS@|$(LIBRARY_LIBS)|' "$(LIB)/pkgconfig/phism.pc"
	$(LDCONFIG)

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/phism" "$(SHARE)"/man/man1/phism.1 "$(SHARE)"/man/man5/phism-*.5
	rm -f "$(SHARE)/bash-completion/completions/phism" "$(SHARE)/$(ZSH_FUNCTIONS)/_phism"
	rm -rf "$(SHARE)/phism" "$(SHARE)/doc/phism"
	rm -f "$(DESTDIR)$(PREFIX)/include/phism.h" "$(SHARE)/man/man3/phism.3" "$(LIB)/pkgconfig/phism.pc"
	rm -f "$(LIB)/libphism.a" "$(LIB)/libphism.so" "$(LIB)/$(SONAME)" "$(LIB)/libphism.so.$(VERSION)"
	$(LDCONFIG)

VERSION = $(shell sed -n 's/.*PHISM_VERSION "\(.*\)"/\1/p' src/base/version.h)
DIST_FOLDER ?= $(BUILD)
TARBALL = $(DIST_FOLDER)/phism-$(VERSION).tar.gz
dist:
	@mkdir -p $(DIST_FOLDER)
	tar -czf $(TARBALL) --transform 's,^,phism-$(VERSION)/,' --sort=name --owner=0 --group=0 \
	    --numeric-owner --exclude=__pycache__ src scores presets golden tests man docs Makefile \
	    README.md LICENSE NOTICE .ci .debian .clang-format .clang-tidy .gitignore

deb: dist
	@sh tests/deps.sh build deb
	sh .debian/build.sh $(TARBALL) $(VERSION)

test-large-wav: $(BUILD)/phism
	@sh tests/deps.sh large-wav
	sh tests/release/large_wav.sh $(BUILD)/phism

GOALS ?= demo test
test-clean-root: dist
	@sh tests/deps.sh clean-root
	sh tests/release/clean_root.sh $(TARBALL) $(GOALS)

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(CLI_OBJECTS) $(API_OBJECTS) $(CORE_OBJECTS) $(TEST_OBJECTS)) $(wildcard $(BUILD)/tests/*/*.d)
endif
