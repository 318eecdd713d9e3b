### conditionals
A = a
E =
R = $(E)
ifeq ($(A),a)
  $(info 1)
endif
ifneq "$(A)" 'a'
  $(info 2)
else ifdef E
  $(info 3)
else ifdef R
  $(info 4)
else
  $(info 5)
endif
ifeq ( a,a)
  $(info 6)
endif
ifeq (a , a)
  $(info 7)
endif
all: ; @:
### a conditional inside a recipe
all:
ifdef X
	: with
else
	: without
endif
	: always
### what a tab line is depends on the branch
#: args
#: args X=1
ifdef X
t:
endif
	A = 1
t2: ; : [$(A)]
### includes
#: args -I inc
include a.mk $(wildcard none*.mk)
-include missing.mk
include b.mk
all: ; : $(A) $(B) $(MAKEFILE_LIST)
--- a.mk
A = a
--- inc/b.mk
B = $(A)b
### a missing include
include missing.mk
all: ; @:
### an optional include that a goal needs
-include gen.mk
all: gen.mk
gen.mk: absent
### dependency files
#: files a.o a.c a.h
a.o: a.c ; : $< / $^ / $?
-include a.d
--- a.d
a.o: ./a.c \
 a.h gone.h
a.h:
gone.h:
### no endif
ifdef A
all: ; @:
### a stray else
else
### no endef
define A
x
### spaces for a tab
all:
        echo
### a recipe with no rule
	echo
### no space after ifeq
ifeq(a,b)
endif
### text after a conditional
ifeq (a,a) extra
endif more
all: ; @:
### no targets
A = 1
