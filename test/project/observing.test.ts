import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lastBuildOf } from '../../server/src/workspace/last-build';
import { sh } from '../support/building';
import { MAIN, open } from '../support/project';
import { scratch } from '../support/scratch';

describe('observing', () => {
  it.each([
    ['the list of makefiles', 'all: ; @echo "[$(MAKEFILE_LIST)]" >out'],
    ["a sub-make's captured output", 'all: ; @$(MAKE) -s --no-print-directory name >out\nname: ; @echo x'],
    ['a rule that matches anything', 'all: ; @echo all >>out\n%:: ; @echo $@ >>out'],
    ['a variable named MAKEFILES', 'MAKEFILES += Makefile\nall: ; @echo $(MAKEFILES) >out'],
    ['the shell', 'SHELL = /bin/bash\nmain.o: main.c ; @[[ -f $< ]] && echo $(SHELL) >out'],
    ['a plain echo', "all: ; @$(MAKE) -s main.o >out\nmain.o: main.c ; @echo -e 'a\\tb'"],
    [
      'an export of everything',
      'export\nall: ; @for w in a b; do echo $$w; done >out; env | grep -c ^IFS >>out || true',
    ],
    ['a missing system header', 'all: ; @echo "#include <absent.h>" | cc -xc -c - 2>/dev/null; echo $$? >out'],
  ])('leaves alone %s', async (_, rules) => {
    const files = { Makefile: `${rules}\n`, 'main.c': MAIN };
    const { build, at } = open(files);
    expect(await build()).toMatchObject({ ok: true });
    expect(fs.readFileSync(at('out'), 'utf8')).toBe(sh(scratch(files), 'make -s >/dev/null; cat out'));
  });

  it('notes each job with its times, also behind a script', async () => {
    const Makefile = 'all: ; sh -c "$$(echo make) -C sub"\n';
    const { build, project, at } = open({
      Makefile,
      'sub/Makefile': 'app: main.o ; $(CC) -o $@ $^\n',
      'sub/main.c': '#warning so\n' + MAIN,
    });
    await build();
    const [, object, program] = lastBuildOf(project).read()!.jobs;
    expect(object).toMatchObject({
      file: at('sub/main.o'),
      directory: at('sub'),
      isMeasured: true,
    });
    const times = [object.start, object.end, program.start, program.end];
    expect(times).toEqual(times.toSorted((a, b) => a - b));
  });
});

it("cleaning removes what a script's make has built in another configuration", async () => {
  const Makefile = 'all: ; sh build.sh\nclean: ; rm -f main main.o\n';
  const { build, at } = open({ Makefile, 'build.sh': 'make -f /dev/null main.o', 'main.c': MAIN });
  await build('debug');
  await build('default', ['clean']);
  expect(fs.existsSync(at('main.o'))).toBe(false);
});
