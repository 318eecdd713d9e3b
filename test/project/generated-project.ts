/** Projects in mixed idioms, whose programs print all that has gone into them. */
import fc from 'fast-check';

const LIBRARIES = {
  objects: ['$(O)part/part.o', ''],
  archive: ['libpart.a', 'libpart.a: $(O)part/part.o ; $(AR) rcs $@ $^'],
  shared: ['libpart.so', 'libpart.so: $(O)part/part.o ; $(CC) $(CFLAGS) -shared -o $@ $^'],
  'sub-make': ['part/libpart.a', 'part/libpart.a: FORCE ; $(MAKE) -C part'],
  'sub-make that runs once': ['part/libpart.a', 'part/libpart.a: ; $(MAKE) -C part'],
};
const GENERATORS = {
  echo: "made.h: ; echo '#define MADE $(MADE)' >$@",
  template: "made.h: made.in ; sed 's/VALUE/$(MADE)/' <$< >$@",
  script: 'made.h: tools/made.sh ; sh $< $(MADE) >$@',
  'script and export': 'export MADE\nmade.h: tools/made.sh ; sh $< >$@',
  'script that writes its file': 'made.h: tools/into.sh ; sh $< $(MADE) $@',
  'only if changed':
    "made.h: FORCE ; @echo '#define MADE $(MADE)' >$@.new; cmp -s $@.new $@ || cp $@.new $@; rm $@.new",
};
const FOLDERS = {
  'in place': ['', '', ''],
  'made by each recipe': ['out/', '', '@mkdir -p $(@D); '],
  'made by a rule': ['out/', ' | out', ''],
};
const HEADS = [
  '',
  '.DELETE_ON_ERROR:',
  '.SECONDARY:',
  '.ONESHELL:',
  'SHELL = bash\n.SHELLFLAGS = -euc',
  'MAKEFLAGS += -r',
];

export const IDIOMS = fc.record({
  compiler: fc.constantFrom('gcc', 'clang', 'ccache gcc', '/usr/bin/gcc'),
  folders: fc.constantFrom(...Object.keys(FOLDERS)),
  library: fc.constantFrom(...Object.keys(LIBRARIES)),
  generator: fc.constantFrom(...Object.keys(GENERATORS)),
  headers: fc.constantFrom('', '-MMD -MP', '-MD -MP'),
  vendor: fc.constantFrom('CFLAGS += -I$(TOP)vendor', 'CFLAGS += -isystem $(TOP)vendor', 'export CPATH = vendor'),
  hasOwnDebug: fc.boolean(),
  head: fc.constantFrom(...HEADS),
  more: fc.constantFrom('', '-flto', '-fstack-usage'),
  name: fc.constantFrom('p', 'my project', 'prøjekt'),
  isBuiltByMake: fc.boolean(),
});

export const FIRST_STATE = {
  main: 1,
  part: 1,
  inner: 1,
  table: 1,
  blob: 1,
  vendor: 1,
  flag: 1,
  answer: 1,
  made: 1,
  module: 1,
  hasExtra: false,
  hasFront: false,
};

const unit = (name, value, headers, shown) => `#include <stdio.h>
${headers.map((header) => `#include "${header}"\n`).join('')}#ifndef __OPTIMIZE__
#define __OPTIMIZE__ 0
#endif
void ${name}(void) { printf("${name} ${value} optimised=%d${shown.map((each) => ` ${each}=%d`).join('')}\\n", ${['__OPTIMIZE__', ...shown]}); }
`;

export function filesOf(idioms, state) {
  const [folder, order, mkdir] = FOLDERS[idioms.folders];
  const [library, libraryRule] = LIBRARIES[idioms.library];
  const compile = `$(CC) $(CFLAGS) ${idioms.headers} -c $< -o $@`;
  return {
    Makefile: `${idioms.head}
CC = ${idioms.compiler}
include settings.mk
${idioms.hasOwnDebug ? 'ifdef DEBUG\nMODE = -g -O0\nelse\nMODE = -O2\nendif' : 'MODE = -O2'}
ANSWER := $(shell sh tools/answer.sh)
CFLAGS = $(MODE) -fPIC -DFLAG=$(FLAG) -DANSWER=$(ANSWER) -I. -Iinclude -I../include
${idioms.vendor}
export CC CFLAGS
O = ${folder}
OBJECTS = $(patsubst %.c,$(O)%.o,$(wildcard src/*.c))
$(O)src/main.o: CFLAGS += ${idioms.more}
.DEFAULT_GOAL = app
app: $(OBJECTS) ${library}
	@[ -z "$\${MEANWHILE-}" ] || sh -c "$$MEANWHILE"
	$(CC) $(CFLAGS) ${idioms.more} -o $@ $^ -Wl,-rpath,'$$ORIGIN'
$(O)%.o: %.c${order} ; ${mkdir}${compile}
$(O)src/main.o: made.h
out: ; mkdir out out/src out/part
${GENERATORS[idioms.generator]}
${libraryRule}
FORCE:
clean: ; rm -rf app out made.h libpart.* */*.[oda] */*.su
-include $(OBJECTS:.o=.d) $(O)part/part.d
`,
    'settings.mk': `FLAG = ${state.flag}\nMADE = ${state.made}\n`,
    ...(idioms.library.startsWith('sub') && {
      'part/Makefile': `libpart.a: part.o ; $(AR) rcs $@ $^\n%.o: %.c ; ${compile}\n-include part.d\n`,
    }),
    'made.in': '#define MADE VALUE\n',
    'tools/made.sh': '. tools/base.sh; echo "#define MADE $((BASE + ${1:-$MADE}))"\n',
    'tools/into.sh': 'sh tools/made.sh $1 >$2\n',
    'tools/base.sh': `BASE=${state.module}00\n`,
    'tools/answer.sh': 'cat tools/answer\n',
    'tools/answer': `${state.answer}000\n`,
    blob: String(state.blob),
    'include/outer.h': '#include "inner.h"\n',
    'include/inner.h': `#define INNER ${state.inner}\n`,
    'include/table.def': `#define TABLE ${state.table}\n`,
    'vendor/vendor.h': `#define VENDOR ${state.vendor}\n`,
    'part/part.c': unit('part', state.part, ['outer.h'], ['INNER', 'FLAG']),
    'src/data.c': `__asm__(".data\\n.globl blob\\nblob: .incbin \\"blob\\"\\n.text");\nextern char blob;\n${unit('data', 0, ['table.def', 'vendor.h'], ['TABLE', 'VENDOR', 'blob'])}`,
    'src/main.c': `${unit('own', state.main, ['outer.h', 'made.h'], ['INNER', 'MADE', 'FLAG', 'ANSWER'])}void part(void), data(void);\nint main(void) { own(); part(); data(); }\n`,
    ...(state.hasExtra && {
      'src/extra.c': '#include <stdio.h>\n__attribute__((constructor)) static void f(void) { puts("extra"); }\n',
    }),
    ...(state.hasFront && { 'src/vendor.h': '#define VENDOR 99\n' }),
  };
}
