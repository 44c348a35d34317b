# Builds ./git-cia. Objects go under build/.

PKG_CONFIG ?= pkg-config
LLVM_CONFIG ?= llvm-config-19
CFLAGS ?= -O2 -g
BUILD ?= build

DEP_CFLAGS := $(shell $(PKG_CONFIG) --cflags libgit2 z3 yaml-0.1 jansson) \
	-isystem $(shell $(LLVM_CONFIG) --includedir)
DEP_LIBS := $(shell $(PKG_CONFIG) --libs libgit2 z3 yaml-0.1 jansson) \
	-L$(shell $(LLVM_CONFIG) --libdir) -lclang

ALL_CFLAGS = -std=c11 -D_GNU_SOURCE -Wall -Wextra -Isrc $(DEP_CFLAGS) $(CFLAGS)
LIB_OBJS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c))
CMD_OBJS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard cmd/*.c))

git-cia: $(CMD_OBJS) $(BUILD)/libcia.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(DEP_LIBS) -lm -pthread

$(BUILD)/libcia.a: $(LIB_OBJS)
	$(RM) $@ && $(AR) rcs $@ $^

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

-include $(LIB_OBJS:.o=.d) $(CMD_OBJS:.o=.d)
