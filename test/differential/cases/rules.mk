### automatic variables
#: files old out/t.o new
out/t.o: old new old | dir old
	: $@ [$<] [$^] [$+] [$?] [$|] [$*] $(@D) $(@F) $(<F) $(^D)
dir: ; : $@
### the rule with the recipe comes first
t: a
t: b ; : $< / $^
t: c
a b c: ; : $@
### up to date, or nothing to do
#: files a t
#: args t
#: args all
t: a ; : $@
all: t
### a rebuilt prerequisite
#: files mid top src
top: mid ; : $@
mid: src ; : $@
### phony, forced and order-only
#: files a b c dir
all: a b c
a: P ; : $@
b: FORCE ; : $@
c: | dir ; : $@
.PHONY: P
FORCE:
### a prerequisite that is first named as order-only
#: files a b
t: | b
t: a b
t: ; : [$<] [$^] [$?] [$|]
### a prerequisite with no recipe keeps its time
#: files mid top
top: mid ; : $@
mid: gone
gone: ; : $@
### a pattern's += and the command line
#: args B=line
#: args
%.o: B += one
x%.o: B += two
all: a.o xa.o
a.o xa.o: ; : [$(B)] $(origin B)
### static pattern
#: files a.c b.c
all: out/a.o out/b.o odd
out/a.o out/b.o odd: out/%.o: %.c | %.dir ; : $@ $< $* $|
%.dir: ; : $@
### the shortest stem wins
#: files lib/a.c
all: lib/a.o
%.o: %.c ; : any $*
lib/%.o: lib/%.c ; : lib $*
### a pattern without a slash ignores the folder
#: files src/a.in
all: src/gen-a.c
gen-%.c: %.in ; : $@ $< $*
### one recipe for two patterns
#: files p.y
all: p.tab.c p.tab.h
%.tab.c %.tab.h: %.y ; : $@
### grouped targets
all: a b c d
a b &: ; : $@
c d &:: ; : $@
### double colon
#: files t new
t:: new ; : one
t:: ; : two
t:: t0 ; : three
t0: ; : $@
### both kinds of colon
t: a
t:: b
### a second recipe
t: ; : old
t: ; : new
### built-in rules
#: files a.c b.cpp c.S p.c
#: args a.o b.o c.o p
#: args -r a.o
#: args CFLAGS=-g LDLIBS=-lm p
p: a.o
### suffix rules
#: files a.x b.c
.SUFFIXES: .x
all: a.o b.o
.x.o: ; : x $< $*
.c.o: ; : c $<
### a cancelled rule
#: files a.c
%.o: %.c
all: a.o
### a chain and its intermediate file
#: files a.src
all: a.out2
%.out2: %.mid ; : $@
%.mid: %.src ; : $@
### a missing intermediate rebuilds nothing
#: files a.src a.end
a.end:
%.end: %.mid ; : $@
%.mid: %.src ; : $@
### secondary and precious files stay
#: files a.src b.src
all: a.end b.end2
%.end: %.mid ; : $@
%.end2: %.mid2 ; : $@
%.mid: %.src ; : $@
%.mid2: %.src ; : $@
.SECONDARY: a.mid
.PRECIOUS: %.mid2
### files that are not intermediate
#: since 404
#: files a.src
all: a.end .WAIT b ; : $^
b: ; : $@
%.end: %.mid ; : $@
%.mid: %.src ; : $@
.NOTINTERMEDIATE: %.mid
### the order in which intermediates are removed
#: differs
#: files 1.s0 2.s0 3.s0 4.s0 5.s0
all: 1.end 2.end 3.end 4.end 5.end
%.end: %.mid ; : $@
%.mid: %.s0 ; : $@
### match-anything and .DEFAULT
#: files a.in
all: a other.c
%: %.in ; : any $@
.DEFAULT: ; : default $@ $<
### vpath
#: files src/a.c inc/a.h lib/b.c
vpath %.h inc
VPATH = src:lib
p: a.o b.o ; : $^
a.o: a.h
### a file found by vpath is rebuilt here
#: files old/a.o a.c b.c old/b.o
VPATH = old
p: a.o b.o ; : $^
### libraries as prerequisites
#: files lib/libx.a liby.so
vpath %.a lib
p: -lx -ly ; : $^
### archive members
#: files a.c b.c
lib.a: lib.a(a.o) ; : $^
lib.a(a.o): a.c ; : $@ $% $<
### second expansion
#: files a.c
.SECONDEXPANSION:
p_PARTS = a.o
p: $$($$@_PARTS) ; : $^
%.o: $$(addsuffix .c,$$*) | $$(@D)/.dir ; : $@ $< $|
.dir: ; : $@
### one shell
.ONESHELL:
all:
	@cd /
	  -echo two
### a circle
a: b ; : $@
b: a ; : $@ [$^]
### no rule
#: args
#: args -k
all: a b
a: gone ; : $@
b: ; : $@
### escapes in names
all: a\ b c\:d e\#f
a\ b c\:d e\#f: ; : [$@]
### wildcards in prerequisites
#: files b.c a.c
all: *.c ; : $^
### the default goal
.hidden: ; : no
%.x: ; : no
first: ; : first
.DEFAULT_GOAL :=
second: ; : second
### extra prerequisites
all: a ; : $^
all: .EXTRA_PREREQS = tool
a tool: ; : $@
### options that change what is stale
#: files a b t
#: args -B
#: args -W a
#: args -t -W a
t: a b ; : $?
### a prerequisite that only another rule mentions
#: files a.c
a.o:
other: a.h
%.o: %.c a.h ; : with header
### a source under RCS or SCCS
#: files sub/SCCS/s.a.c
all: sub/a.c
