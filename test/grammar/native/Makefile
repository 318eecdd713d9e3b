# Builds the tree-sitter package's binding, whose prebuilt copy needs a recent libstdc++, and the grammar's C sources
# as Node addons. native-parser.ts runs this with OUT and NODE_INCLUDE set.

ROOT := ../../..
RUNTIME := $(ROOT)/node_modules/tree-sitter
LIBRARY := $(RUNTIME)/vendor/tree-sitter/lib
GRAMMAR := $(ROOT)/grammars/make/src

CPPFLAGS := -I'$(NODE_INCLUDE)' -DNAPI_VERSION=8
ADDON := -fPIC -shared $(if $(filter Darwin,$(shell uname)),-undefined dynamic_lookup)

.DELETE_ON_ERROR:
.PHONY: all
all: $(OUT)/build/Release/runtime.node $(OUT)/grammar.node

# Joining the sources saves compiling the same headers ten times. query.cc repeats a class name, so it stays apart.
$(OUT)/build/Release/runtime.node: $(RUNTIME)/package.json Makefile
	mkdir -p $(@D)
	$(CC) -fPIC -I$(LIBRARY)/include -I$(LIBRARY)/src -c $(LIBRARY)/src/lib.c -o $(OUT)/library.o
	printf '#include "%s"\n' $(filter-out %/query.cc,$(wildcard $(RUNTIME)/src/*.cc)) | \
	  $(CXX) $(CPPFLAGS) $(ADDON) -std=c++20 -DNAPI_CPP_EXCEPTIONS -I$(ROOT)/node_modules/node-addon-api \
	  -I$(LIBRARY)/include $(OUT)/library.o $(RUNTIME)/src/query.cc -x c++ - -o $@

$(OUT)/grammar.node: addon.c $(wildcard $(GRAMMAR)/*.[ch]) Makefile
	mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(ADDON) $(CFLAGS) -I$(GRAMMAR) $(filter %.c,$^) -o $@
