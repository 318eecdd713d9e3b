/** Each cause as makefiles ordinarily spell it. `after` is text that the first quick fix leaves in `file`. */

const calls = (name, caller = 'main') => `int ${name}(void);\nint ${caller}(void) { return ${name}(); }\n`;
const defines = (name) => `int ${name}(void) { return 0; }\n`;
const APP = { 'main.c': calls('work'), 'work.c': defines('work') };
const ARCHIVE = 'lib%.a: %.o\n\t$(AR) rcs $@ $^\n';
const SHARED = 'lib%.so: %.c\n\t$(CC) -fPIC -shared -o $@ $<\n';
const LAYERS = { ...APP, 'work.c': calls('base', 'work'), 'base.c': defines('base') };
const MATH = { 'main.c': '#include <math.h>\nint main(int count, char **words) { return cbrt(count) > 2; }\n' };
const STREAMS = { 'main.cpp': '#include <iostream>\nint main() { std::cout << 1; }\n' };
const COUNTER = { 'work.c': 'int total;\nint work(void) { return total++; }\n' };
const TWO_USERS = { 'main.c': `#include "h.h"\n${defines('main')}`, 'h.c': '#include "h.h"\n' };

export const SPELLINGS = {
  'library-order': {
    'a literal': {
      files: { ...APP, Makefile: `app: main.o libwork.a\n\t$(CC) -L. -lwork main.o -o $@\n${ARCHIVE}` },
      after: '$(CC) -L. main.o -lwork -o $@',
    },
    'LDFLAGS, with the built-in recipe': {
      files: { ...APP, Makefile: `LDFLAGS = -L. -lwork\nmain: main.o | libwork.a\n${ARCHIVE}` },
      after: 'LDFLAGS = -L.\nLDLIBS += -lwork\n',
    },
    'CFLAGS, with a source on the command': {
      files: { ...MATH, Makefile: 'CFLAGS = -Wall -lm\napp: main.c\n\t@$(CC) $(CFLAGS) -o $@ $< && echo done\n' },
      after: '$< -lm && echo',
    },
    'the prerequisites': {
      files: { ...APP, Makefile: `app: libwork.a main.o ; $(CC) -o $@ $^\n${ARCHIVE}` },
      after: 'app: main.o libwork.a ;',
    },
    'two archives in a variable': {
      files: {
        ...LAYERS,
        Makefile: `LIBS := -lbase -lwork # ours\napp: main.o libwork.a libbase.a\n\t$(CC) -o $@ $< -L. $(LIBS)\n${ARCHIVE}`,
      },
      after: 'LIBS := -lwork -lbase # ours',
    },
    'an archive with one that it needs': {
      files: {
        ...LAYERS,
        Makefile: `app: main.o libwork.a libbase.a\n\t$(CC) libwork.a libbase.a main.o -o $@\n${ARCHIVE}`,
      },
      after: '$(CC) main.o libwork.a libbase.a -o',
    },
    'archives that need each other': {
      files: {
        ...LAYERS,
        'base.c': calls('back', 'base'),
        'back.c': defines('back'),
        Makefile: `app: main.o libwork.a libbase.a\n\t$(CC) -o $@ $< -L. -lwork -lbase\nlibwork.a: back.o\n${ARCHIVE}`,
      },
      after: '-lwork -lbase -lwork',
    },
    'a shared library': {
      files: { ...APP, Makefile: `app: main.o libwork.so\n\t$(CC) -Wl,--as-needed -L. -lwork -o $@ $<\n${SHARED}` },
      after: '$< -lwork',
    },
    'a template': {
      files: {
        ...APP,
        Makefile: `define program\n$(1): main.o libwork.a\n\t$$(CC) -L. -lwork \\\n\t  -o $$@ $$<\nendef\n$(eval $(call program,app))\n${ARCHIVE}`,
      },
      after: '$$< -lwork\nendef',
    },
    'link-time optimisation': {
      files: {
        ...APP,
        Makefile: `CFLAGS = -flto\napp: main.o libwork.a\n\t$(CC) -flto libwork.a $< -o $@\n${ARCHIVE}`,
      },
      after: '$< libwork.a',
    },
  },
  'object-not-linked': {
    'a list of objects': {
      files: { ...APP, Makefile: 'OBJS = \\\r\n  main.o\r\napp: $(OBJS)\r\n\t$(CC) -o $@ $(OBJS)\r\n' },
      after: '  main.o \\\r\n  work.o\r\napp',
    },
    'a list of sources, built in a folder': {
      files: {
        'src/main.c': APP['main.c'],
        'src/util/work.c': APP['work.c'],
        Makefile:
          'SRCS = src/main.c\nOBJS = $(SRCS:src/%.c=out/%.o)\napp: $(OBJS)\n\t$(CC) -o $@ $^\nout/%.o: src/%.c\n\tmkdir -p $(@D)\n\t$(CC) -c -o $@ $<\n',
      },
      after: 'SRCS = src/main.c src/util/work.c\n',
    },
    'a wildcard': {
      files: {
        'main.c': APP['main.c'],
        'lib/work.c': APP['work.c'],
        Makefile: 'SRCS = $(wildcard *.c)\napp: $(SRCS:.c=.o)\n\t$(CC) -o $@ $^\n',
      },
      after: '$(wildcard *.c) lib/work.c\n',
    },
    'the rule and the recipe': {
      files: { ...APP, Makefile: 'app: main.o\n\t$(CC) -o app main.o\n' },
      after: 'app: main.o work.o\n\t$(CC) -o app main.o work.o\n',
    },
    'the recipe alone': {
      files: { ...APP, Makefile: 'app: main.o work.o\n\t$(CC) -o app main.o\n' },
      after: 'app: main.o work.o\n\t$(CC) -o app main.o work.o\n',
    },
    'the first prerequisite alone': {
      files: { ...APP, Makefile: 'app: main.o work.o\n\t$(CC) -o $@ $<\n' },
      after: 'app: main.o work.o\n\t$(CC) -o $@ $^\n',
    },
    'sources under a phony target': {
      files: { ...APP, Makefile: 'all:\n\tgcc main.c -o app\n' },
      after: 'all:\n\tgcc main.c work.c -o app',
    },
    'no rule at all': { files: { ...APP, Makefile: 'all: main\n' }, after: '\nmain: work.c\n' },
    'an archive that lacks a member': {
      files: {
        'main.c': APP['main.c'],
        'lib/work.c': LAYERS['work.c'],
        'lib/base.c': LAYERS['base.c'],
        Makefile: 'app: main.o libw.a\n\t$(CC) -o $@ $^\nlibw.a: lib/work.o\n\t$(AR) rcs $@ $^\n',
      },
      after: 'libw.a: lib/work.o lib/base.o\n',
    },
    'a whole library': {
      files: { ...APP, Makefile: 'app: main.o\n\t$(CC) -o $@ $^\nlibwork.a: work.o\n\t$(AR) rcs $@ $^\n' },
      after: 'app: main.o libwork.a\n\t$(CC) -o $@ $^\n',
    },
    'a C++ class': {
      files: {
        'd.h': 'namespace n {\nstruct D { virtual int go(int); };\n}\n',
        'd.cpp': '#include "d.h"\nusing namespace n;\nint D::go(int) { return 0; }\n',
        'main.cpp': '#include "d.h"\nint main() { n::D d; return d.go(1); }\n',
        Makefile: 'app: main.o\n\t$(CXX) -o $@ $^\n',
      },
      after: 'app: main.o d.o\n',
    },
    'a hidden function': {
      files: { ...APP, 'main.c': `__attribute__((visibility("hidden"))) ${APP['main.c']}`, Makefile: 'main: main.o\n' },
      after: 'main: main.o work.o\n',
    },
    'the source with main': {
      files: { ...APP, Makefile: 'app: work.o\n\t$(CC) -o $@ $^\n' },
      after: 'app: work.o main.o\n',
    },
    'a sub-make with an included list': {
      files: {
        'sub/main.c': APP['main.c'],
        'sub/work.c': APP['work.c'],
        'sub/list.mk': 'NAMES = main\n',
        'sub/Makefile': 'include list.mk\napp: $(addsuffix .o,$(NAMES))\n\t@$(CC) -o $@ $^\n',
        Makefile: 'all: ; @$(MAKE) -s -C sub\n',
      },
      file: 'sub/list.mk',
      after: 'NAMES = main work\n',
    },
  },
  'missing-system-library': {
    LDLIBS: {
      files: {
        ...MATH,
        Makefile: 'LDLIBS =\nifndef BARE\nLDLIBS += -lrt\nendif\napp: main.o\n\t$(CC) -o $@ $^ $(LDLIBS)\n',
      },
      after: '-lm',
    },
    'the built-in recipe': {
      files: { ...MATH, Makefile: '# The program.\nmain: main.o\n' },
      after: 'LDLIBS += -lm\n\n# The program.',
    },
    'a canned recipe': {
      files: { ...MATH, Makefile: 'define link\n@echo LD $@\n@$(CC) -o $@ $^\nendef\napp: main.o\n\t$(link)\n' },
      after: '$^ -lm\nendef',
    },
    'a library that is not standard': {
      files: {
        'main.c': '#include <zlib.h>\nint main(void) { return !zlibVersion(); }\n',
        Makefile: 'LIBS = -lm\napp: main.o\n\t$(CC) -o $@ $^ $(LIBS)\n',
      },
      after: 'LIBS = -lm -lz\n',
    },
    'a static link': { files: { ...MATH, Makefile: 'app: main.o\n\t$(CC) -static -o $@ $^\n' }, after: '$^ -lm' },
    'a cross compiler': {
      files: { ...MATH, Makefile: 'CC = aarch64-linux-gnu-gcc\napp: main.o\n\t$(CC) -o $@ $^\n' },
      after: '$^ -lm',
    },
    'clang with lld': {
      files: { ...MATH, Makefile: 'CC = clang\napp: main.o\n\t$(CC) -fuse-ld=lld -o $@ $^\n' },
      after: '$^ -lm',
    },
    coverage: {
      files: { ...MATH, 'main.c': defines('main'), Makefile: 'CFLAGS = --coverage\napp: main.o\n\t$(CC) -o $@ $^\n' },
      after: '$(CC) --coverage',
    },
  },
  'static-library-dependency': {
    'archives by path': {
      files: {
        ...LAYERS,
        Makefile:
          'LIBS = libwork.a\napp: main.o $(LIBS)\n\t$(CC) -o $@ $< $(LIBS)\nlibwork.a libbase.a: lib%.a: %.o\n\t$(AR) rcs $@ $^\n',
      },
      after: 'LIBS = libwork.a libbase.a\n',
    },
    "a sub-make's archives": {
      files: {
        'main.c': APP['main.c'],
        'lib/work.c': LAYERS['work.c'],
        'lib/base.c': LAYERS['base.c'],
        'lib/Makefile': `all: libwork.a libbase.a\n${ARCHIVE}`,
        Makefile: 'app: main.o\n\t$(MAKE) -C lib\n\t$(CC) -o $@ $^ -Llib -lwork\n',
      },
      after: 'app: main.o\n\t$(MAKE) -C lib\n\t$(CC) -o $@ $^ -Llib -lwork -lbase\n',
    },
  },
  'library-name': {
    'a suffix': {
      files: { ...APP, Makefile: `LDLIBS = -L. -lwork.a\nmain: main.o | libwork.a\n${ARCHIVE}` },
      after: 'LDLIBS = -L. -lwork\n',
    },
    'a list of names': {
      files: {
        ...APP,
        Makefile: `NAMES = libwork\napp: main.o libwork.a\n\t$(CC) -o $@ $< -L. $(addprefix -l,$(NAMES))\n${ARCHIVE}`,
      },
      after: 'NAMES = work\n',
    },
    'a slip': {
      files: { ...APP, Makefile: `app: main.o libwork.a\n\t$(CC) -o $@ $< -L. -lwrok\n${ARCHIVE}` },
      after: '-L. -lwork\n',
    },
    'a file without the prefix': {
      files: {
        ...APP,
        Makefile: 'app: main.o work.a\n\t$(CC) -o $@ $< -L. -lwork\nwork.a: work.o\n\t$(AR) rcs $@ $^\n',
      },
      after: '-l:work.a',
    },
    'a system library': { files: { ...MATH, Makefile: 'app: main.o\n\t$(CC) -o $@ $^ -llibm\n' }, after: '$^ -lm\n' },
  },
  'library-not-built': {
    'a path': {
      files: {
        ...APP,
        Makefile: 'app: main.o\n\t$(CC) -o $@ main.o libwork.a\nlibwork.a: work.o\n\t$(AR) rcs $@ $^\n',
      },
      after: 'app: main.o libwork.a\n',
    },
    'a path, with clang': {
      files: {
        ...APP,
        Makefile: 'app: main.o\n\tclang -o $@ main.o libwork.a\nlibwork.a: work.o\n\t$(AR) rcs $@ $^\n',
      },
      after: 'app: main.o libwork.a\n',
    },
    'a pattern rule': {
      files: { ...APP, Makefile: `app: main.o\n\t$(CC) -o $@ main.o -L. -lwork\n${ARCHIVE}` },
      after: 'app: main.o libwork.a\n',
    },
    'the order of goals': {
      files: { ...APP, Makefile: `all: app libwork.a\napp: main.o | main.c\n\t$(CC) -o $@ $< -L. -lwork\n${ARCHIVE}` },
      after: 'app: main.o libwork.a | main.c',
    },
    'two sub-makes': {
      files: {
        'app/main.c': APP['main.c'],
        'lib/work.c': APP['work.c'],
        'lib/Makefile': `all: libwork.a\n${ARCHIVE}`,
        'app/Makefile': 'LDLIBS = -L../lib -lwork\nmain:\n',
        Makefile: '.PHONY: all app lib\nall: app lib\napp lib:\n\t$(MAKE) -C $@\n',
      },
      after: '\napp: lib\n',
    },
  },
  'library-not-found': {
    LDFLAGS: {
      files: {
        'main.c': APP['main.c'],
        'lib/work.c': APP['work.c'],
        Makefile:
          'LDFLAGS = -Llibs\napp: main.o lib/libwork.a\n\t$(CC) $(LDFLAGS) -o $@ $< -lwork\nlib/libwork.a: lib/work.o\n\t$(AR) rcs $@ $^\n',
      },
      after: 'LDFLAGS = -Llibs -Llib\n',
    },
    'the current folder': {
      files: { ...APP, Makefile: `app: main.o libwork.a\n\t$(CC) -o $@ $< -lwork\n${ARCHIVE}` },
      after: '$< -L. -lwork',
    },
    'a ready-made library': {
      files: { ...APP, Makefile: 'app: main.o\n\t$(CC) -o $@ $< -lwork\n' },
      prepare: 'mkdir "third party" && cc -c work.c && ar rcs "third party/libwork.a" work.o && rm work.[co]',
      after: "'-Lthird party' -lwork",
    },
  },
  'cxx-with-c-driver': {
    'the built-in recipe': { files: { ...STREAMS, Makefile: 'main: main.o\n' }, after: 'LINK.o = $(CXX)' },
    'a variable for the linker': {
      files: { ...STREAMS, Makefile: 'CC = gcc\nLD = $(CC)\napp: main.o\n\t$(LD) -o $@ $^\n' },
      after: 'CC = gcc\nLD = $(CXX)\n',
    },
    'operator new': {
      files: { 'main.cpp': 'int main() { return *new int(); }\n', Makefile: 'app: main.cpp\n\t@gcc -o $@ $^\n' },
      after: '\t@$(CXX) -o',
    },
  },
  'needs-pic': {
    CFLAGS: {
      files: { ...COUNTER, Makefile: 'CFLAGS = -O2\nlibwork.so: work.o\n\t$(CC) -shared -o $@ $^\n' },
      after: 'CFLAGS = -O2 -fPIC\n',
    },
    'an archive inside': {
      files: {
        ...COUNTER,
        'top.c': calls('work', 'top'),
        Makefile: `libtop.so: top.o libwork.a\n\t$(CC) -shared -o $@ $^\n${ARCHIVE}`,
      },
      after: 'CFLAGS += -fPIC\n',
    },
    'a flag that turns it off': {
      files: {
        ...COUNTER,
        Makefile: 'CFLAGS = -fno-pic -g\nlibwork.so: work.o\n\t$(CC) -fuse-ld=gold -shared -o $@ $^\n',
      },
      after: 'CFLAGS = -fPIC -g\n',
    },
    'one command': {
      files: { ...COUNTER, Makefile: 'libwork.so: work.c\n\t$(CC) -shared -o $@ $^\n' },
      after: '$(CC) -fPIC -shared',
    },
  },
  'runtime-library-path': {
    'a program in another folder': {
      files: {
        ...APP,
        Makefile: `check: bin/app\n\tcd bin && ./app\nLDFLAGS = -L.\nbin/app: main.o libwork.so\n\tmkdir -p bin\n\t$(CC) $(LDFLAGS) -o $@ $< -lwork\n${SHARED}`,
      },
      after: "LDFLAGS = -L. -Wl,-rpath,'$$ORIGIN/..'\n",
    },
    'an origin that make ate': {
      files: {
        ...APP,
        Makefile: `check: app\n\t./app\napp: main.o libwork.so\n\t$(CC) -o $@ $< -L. -lwork -Wl,-rpath,$ORIGIN\n${SHARED}`,
      },
      after: "-lwork -Wl,-rpath,'$$ORIGIN'\n",
    },
  },
  'shared-library-undefined': {
    'a source that the library lacks': {
      files: {
        ...LAYERS,
        Makefile:
          'CFLAGS = -fPIC\napp: main.o libwork.so\n\t$(CC) -o $@ $< -L. -lwork\nlibwork.so: work.o\n\t$(CC) -shared -o $@ $^\n',
      },
      after: 'libwork.so: work.o base.o\n',
    },
    'a library behind a symbolic link': {
      files: {
        ...LAYERS,
        Makefile:
          'CFLAGS = -fPIC\napp: main.o libwork.so\n\t$(CC) -o $@ $< -L. -lwork\nlibwork.so: libwork.so.1\n\tln -sf $< $@\nlibwork.so.1: work.o\n\t$(CC) -shared -o $@ $^\n',
      },
      after: 'libwork.so.1: work.o base.o\n',
    },
    'a system library': {
      files: {
        ...APP,
        'work.c': '#include <math.h>\ndouble x;\nint work(void) { return cbrt(x); }\n',
        Makefile: `app: main.o libwork.so\n\t$(CC) -o $@ $< -L. -lwork\n${SHARED}`,
      },
      after: '-lwork -lm\n',
    },
  },
  'missing-main': {
    'a forgotten -c': { files: { ...APP, Makefile: 'work.o: work.c\n\t$(CC) -o $@ $<\n' }, after: '$(CC) -c -o' },
    'a forgotten -shared': {
      files: {
        ...APP,
        Makefile:
          'LDFLAGS = -s\nlibwork.so: work.o\n\t$(CC) $(LDFLAGS) -o $@ $^\napp: main.o work.o\n\t$(CC) $(LDFLAGS) -o $@ $^\n',
      },
      after: '$(CC) -shared $(LDFLAGS)',
    },
  },
  'static-symbol': {
    'a function that the optimiser dropped': {
      files: {
        ...APP,
        'work.c': 'static int work(void);\nstatic int\nwork(void) { return 0; }\n',
        Makefile: 'CFLAGS = -O2\nmain: main.o work.o\n',
      },
      file: 'work.c',
      after: 'int work(void);\nint\nwork',
    },
    'a variable in an archive': {
      files: {
        'main.c': 'extern int level;\nint main(void) { return level; }\n',
        'work.c': 'static int level = 1;\n',
        Makefile: `main: main.o libwork.a\n${ARCHIVE}`,
      },
      file: 'work.c',
      after: 'int level = 1;',
    },
    'a C++ constant': {
      files: {
        'main.cpp': 'extern const int level;\nint main() { return level; }\n',
        'work.cpp': 'const int level = 0;\n',
        Makefile: 'main: main.o work.o\n',
      },
      file: 'work.cpp',
      after: 'extern const int level',
    },
  },
  'missing-extern-c': {
    'a declaration in the caller': {
      files: { 'main.cpp': `extern ${APP['main.c']}`, 'work.c': APP['work.c'], Makefile: 'main: main.o work.o\n' },
      file: 'main.cpp',
      after: 'extern "C" int work(void);',
    },
    'a C caller of C++': {
      files: { 'main.c': APP['main.c'], 'work.cpp': APP['work.c'], Makefile: 'main: main.o work.o\n' },
      file: 'work.cpp',
      after: 'extern "C" int work(void) {',
    },
    'a header in an include folder': {
      files: {
        'inc/w.h': '#pragma once\n#include <stddef.h>\n/* Works. */\nint work(void);\nint rest(void); // Rests.\n',
        'main.cpp': '#include <w.h>\nint main() { return work() + rest(); }\n',
        'work.c': defines('work') + defines('rest'),
        Makefile: `CPPFLAGS = -Iinc\nmain: main.o libwork.a\n${ARCHIVE}`,
      },
      file: 'inc/w.h',
      after: 'extern "C" {\n#endif\n\n/* Works. */\nint work(void);\nint rest(void); // Rests.\n\n#ifdef',
    },
  },
  'missing-vtable': {
    'a destructor': {
      files: {
        'd.h': 'class D {\npublic:\n  virtual int go() = 0;\n  virtual ~D();\n};\n',
        'main.cpp':
          '#include "d.h"\nstruct E final : D { int go() override { return 0; } };\nint main() { return E().go(); }\n',
        Makefile: 'app: main.o\n\t$(CXX) -o $@ $^\nmain.o: d.h\n',
      },
      file: 'd.h',
      after: 'virtual ~D() = default;',
    },
  },
  'multiple-definition': {
    'a function in a header': {
      files: {
        ...TWO_USERS,
        'h.h': 'int twice(int);\nint twice(int n) { return 2 * n; }\n',
        Makefile: 'main: main.o h.o\nmain.o h.o: h.h\n',
      },
      file: 'h.h',
      after: 'static inline int twice(int);\nstatic inline int twice(int n)',
    },
    'an array in a header, with -g': {
      files: {
        ...TWO_USERS,
        'h.h': 'const char *names[2] = { "a", "b" };\n',
        Makefile: 'CFLAGS = -g\nmain: main.o h.o\nmain.o h.o: h.h\n',
      },
      file: 'h.c',
      after: '#include "h.h"\n\nconst char *names[2] = { "a", "b" };\n',
    },
    'a tentative definition, in one command': {
      files: { ...TWO_USERS, 'h.h': 'int level;\n', Makefile: 'app: main.c h.c\n\t$(CC) -o $@ $^\n' },
      file: 'h.h',
      after: 'extern int level;',
    },
  },
};

/** Failures with no mechanical repair. `place` is among those that the problem leads to. */
export const WITHOUT_FIX = {
  'a function that nothing defines': {
    files: { 'main.c': calls('work'), Makefile: 'main: main.o\n' },
    message: /No object or library of the project defines it\.$/,
  },
  "the project's own name for what an installed library has too": {
    files: { 'main.c': calls('compress'), Makefile: 'main: main.o\n' },
    message: /No object or library/,
  },
  'other parameters': {
    files: {
      'main.cpp': APP['main.c'],
      'work.cpp': 'int work(int) { return 0; }\n',
      Makefile: 'main: main.o work.o\n',
    },
    message: /work\.o defines work\(int\)/,
    place: 'work.cpp:1',
  },
  'a definition that the preprocessor skips': {
    files: { ...APP, 'work.c': `#ifdef WORK\n${defines('work')}#endif\n`, Makefile: 'main: main.o work.o\n' },
    message: /no linked object holds it/,
    place: 'work.c:2',
  },
  "another program's function": {
    files: { ...APP, 'work.c': defines('work') + defines('main'), Makefile: 'main: main.o\n' },
    message: /main of its own/,
  },
  'a static function that is not linked': {
    files: { ...APP, 'work.c': `static ${defines('work')}`, Makefile: 'main: main.o\n' },
    message: /No object or library/,
  },
  'a library that is not installed': {
    files: { 'main.c': defines('main'), Makefile: 'LDLIBS = -lnowhere\nmain: main.o\n' },
    cause: 'library-not-found',
    message: /development package/,
    place: 'Makefile:1',
  },
  'an anonymous namespace': {
    files: {
      'main.cpp': APP['main.c'],
      'work.cpp': `namespace {\n${defines('work')}}\n`,
      Makefile: 'main: main.o work.o\n',
    },
    cause: 'static-symbol',
    message: /anonymous/,
    place: 'work.cpp:2',
  },
  'hidden visibility': {
    files: {
      ...APP,
      Makefile:
        'CFLAGS = -fPIC -fvisibility=hidden\nmain: main.o libwork.so\nlibwork.so: work.o\n\t$(CC) -shared -o $@ $^\n',
    },
    cause: 'static-symbol',
    message: /does not export/,
    place: 'work.c:1',
  },
  'two mains': {
    files: { 'main.c': defines('main'), 'test.c': defines('main'), Makefile: 'main: main.o test.o\n' },
    cause: 'multiple-definition',
    message: /one main/,
    place: 'test.c:1',
  },
  'an included source': {
    files: { ...APP, 'main.c': `\n#include "work.c"\n${defines('main')}`, Makefile: 'main: main.o work.o\n' },
    cause: 'multiple-definition',
    message: /also included/,
    place: 'main.c:2',
  },
  'an object that is named twice': {
    files: { ...APP, Makefile: 'app: main.o work.o\n\t$(CC) -o $@ $^ work.o\n' },
    cause: 'multiple-definition',
    message: /linked twice/,
    place: 'Makefile:2',
  },
  'a soname with no file': {
    files: {
      ...APP,
      Makefile:
        'check: app\n\t./app\napp: main.o libwork.so\n\t$(CC) -o $@ $< -L. -lwork\nlibwork.so: work.o\n\t$(CC) -shared -Wl,-soname,$@.1 -o $@ $^\n',
    },
    cause: 'runtime-library-path',
    message: /soname libwork\.so\.1/,
    place: 'Makefile:6',
  },
};
