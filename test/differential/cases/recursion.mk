### -C, cd and a subshell
all:
	$(MAKE) -C a
	cd a && $(MAKE) other
	@(cd a; $(MAKE) -s -f Makefile)
--- a/Makefile
first other: ; : $@ at level $(MAKELEVEL)
### what a sub-make inherits
#: env FROM_ENV=env GONE=env
#: args LINE=line
export SHOWN = $(LATE)
HIDDEN = hidden
FROM_ENV = changed
unexport GONE
all: export OWN = own
all: ; PREFIX=prefix $(MAKE) -C a GIVEN='two words'
LATE = late
--- a/Makefile
LINE = file
SHOWN ?= unset
all: ; : $(foreach v,SHOWN HIDDEN FROM_ENV GONE OWN PREFIX GIVEN LINE,$v=$($v)/$(origin $v))
### a loop over folders
DIRS = a b
all:
	@for d in $(DIRS); do echo "in $$d"; $(MAKE) --no-print-directory -C $$d || exit 1; done
--- a/Makefile
all: ; : a
--- b/Makefile
all: ; : b
### a goal from a query
all: ; @$(MAKE) `echo first-goal | sed s/-goal//`
first: ; : $@
### a failing sub-make
all: ; $(MAKE) -C a
--- a/Makefile
all: missing
### export of everything
export
A = a
all: ; $(MAKE) -f other.mk
--- other.mk
all: ; : $(A) $(origin A)
