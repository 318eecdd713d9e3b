MODE ?= debug
BUILD := build/$(MODE)

WARNINGS := -Wall -Wextra
CPPFLAGS += -Ilib/include -MMD -MP

ifeq ($(MODE),release)
  OPTIMISE := -O2
  CPPFLAGS += -DNDEBUG
else
  OPTIMISE := -O0 -g
endif

# `make WITH_STOP_WORDS=1` leaves out words such as "the".
ifdef WITH_STOP_WORDS
  CPPFLAGS += -DWITH_STOP_WORDS
endif

CFLAGS   += -std=c11 $(WARNINGS) $(OPTIMISE)
CXXFLAGS += -std=c++17 $(WARNINGS) $(OPTIMISE)
