# tally counts the words of a text. `make MODE=release` gives an optimised build.
include mk/flags.mk

LIBRARY := $(BUILD)/libwords.a
PROGRAM := $(BUILD)/tally

LIB_SOURCES  := $(wildcard lib/src/*.c)
APP_SOURCES  := $(wildcard app/*.cpp)
TEST_SOURCES := $(wildcard tests/*.c)

LIB_OBJECTS  := $(LIB_SOURCES:%.c=$(BUILD)/%.o)
APP_OBJECTS  := $(APP_SOURCES:%.cpp=$(BUILD)/%.o)
TEST_OBJECTS := $(TEST_SOURCES:%.c=$(BUILD)/%.o)
OBJECTS      := $(LIB_OBJECTS) $(APP_OBJECTS) $(TEST_OBJECTS)

.PHONY: all check demo clean

all: $(PROGRAM) ## Build the program

$(PROGRAM): $(APP_OBJECTS) $(LIBRARY)
	$(CXX) $(LDFLAGS) -o $@ $^ $(LDLIBS)

$(BUILD)/test_words: $(TEST_OBJECTS) $(LIBRARY)
	$(CC) $(LDFLAGS) -o $@ $^ $(LDLIBS)

$(LIBRARY): $(LIB_OBJECTS)
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

$(BUILD)/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) $(CPPFLAGS) $(CXXFLAGS) -c -o $@ $<

check: $(BUILD)/test_words ## Run the unit tests
	$<

demo: $(PROGRAM) ## Count the words of a sample text
	$< data/sample.txt

clean: ## Remove all that was built
	$(RM) -r build

-include $(OBJECTS:.o=.d)
