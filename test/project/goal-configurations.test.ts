import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { launchInfo } from '../../server/src/run/launch/launch';
import { probe } from '../support/building';
import { MAIN, open } from '../support/project';

describe('a configuration that is a goal', () => {
  it.each([
    ['sets variables', 'release: CFLAGS += -O2\nrelease: app ; touch ran'],
    ['calls make again', 'release: ; $(MAKE) CFLAGS=-O2 app'],
    ['is tested by name', 'ifeq ($(MAKECMDGOALS),release)\nCFLAGS = -O2\nendif\nrelease: app'],
  ])('reaches an action that it does not lead to, where it %s', async (_, rules) => {
    const Makefile = `app: main.c ; $(CC) $(CFLAGS) -o $@ $<\n${rules}\ncheck: tests ; ./tests; echo $$? >tested\ntests: main.o ; $(CC) -o $@ $^\n`;
    const { build, at } = open({ Makefile, 'main.c': probe('main') });
    for (const [configuration, status] of [
      ['default', '0'],
      ['release', '1'],
      ['default', '0'],
    ]) {
      await build(configuration, ['check']);
      expect([fs.readFileSync(at('tested'), 'utf8').trim(), fs.existsSync(at('ran'))]).toEqual([status, false]);
    }
  });

  it.each(['', 'all: debug\n', 'all: release\n', 'all: debug release\n'])('starts its own program after %j', (head) => {
    const rule = (name, flags) => `${name}: out/${name}/app\nout/${name}/app: main.c ; $(CC) ${flags} -o $@ $<\n`;
    const { project, root, at } = open({
      Makefile: head + rule('debug', '-g') + rule('release', '-O2'),
      'main.c': MAIN,
    });
    for (const [name, other] of [
      ['release', 'debug'],
      ['debug', 'release'],
    ])
      expect(
        launchInfo(project, {
          target: { name: `out/${other}/app`, directory: root },
          debug: false,
          configuration: name,
        }).program,
      ).toBe(at(`out/${name}/app`));
  });
});
