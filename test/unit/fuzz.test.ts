import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createMemoryHost } from '../../server/src/host/memory-host';
import { listVariables } from '../../server/src/ide/views/variables';
import { Directories } from '../../server/src/make/directories';
import { DEFAULT_SETTINGS } from '../../server/src/workspace/settings';
import { Workspace } from '../../server/src/workspace/workspace';
import { commandsOf } from '../../server/src/toolchain/meaning';
import { readOnlyArguments } from '../../server/src/toolchain/read-only';
import { parseDependencies } from '../../server/src/toolchain/dependency-files';
import { preprocessorLines } from '../../server/src/toolchain/scan';
import { kindOfScript } from '../../server/src/shell/script-kind';
import { playScript } from '../../server/src/shell/interpreter';
import { unwrap } from '../../server/src/toolchain/wrappers';

const numRuns = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 500);
const options = { seed: Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1), numRuns };

function textOf(vocabulary) {
  const piece = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...vocabulary.split('·')) },
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  return fc.array(piece, { maxLength: 60, size: 'max' }).map((pieces) => pieces.join(''));
}

function open(files) {
  const workspace = new Workspace(createMemoryHost({ '/p/a.c': '', ...files }));
  workspace.configure([{ path: '/p', settings: DEFAULT_SETTINGS }], false);
  return workspace.projects()[0];
}

const MAKE =
  'a·b·a.o·%·%.o·%.c· · ·\n·\n·\n\t·\\\n·\\·:·::·&:·=·:=·+=·?=·!=·;·|·#·,·$·$$·$(·${·)·)·}·(·$(a)·$@·*·[·-l·define ·\nendef\n·ifeq (·ifdef ·\nelse\n·\nendif\n·include ·Makefile·export ·override ·private ·vpath ·$(eval ·$(call ·$(foreach ·$(shell ·$(wildcard ·$(word ·$(MAKE) ·cc -c a.c·.SECONDEXPANSION:\n·.RECIPEPREFIX·.SUFFIXES·.DEFAULT·\r\n';
const SHELL =
  'cc ·ld ·ar rc ·ccache ·env ·sh -c ·sed ·s/·/·-c ·-o ·-x ·-I·@·a.c ·a.o · ·"·\'·`·$(·${·}·)·(·\\·\n·;·&&·||·|·>·<<·2>&1 ·for i in ·; do ·; done·if ·; then ·; fi·case ·esac·f() {·cd ·eval ·exit ·break ·echo ·test ·$i·%·#·*·[·=';

describe('random text', { timeout: 60_000 + numRuns * 50 }, () => {
  it('always gives a model, with messages in place of crashes', () => {
    let withTargets = 0;
    fc.assert(
      fc.property(textOf(MAKE), (text) => {
        const project = open({ '/p/Makefile': text });
        if (project.targets().length > 0) withTargets++;
        for (const { value } of listVariables(project)) expect(value).toBeTypeOf('string');
      }),
      options,
    );
    expect(withTargets).toBeGreaterThan(0);
  });

  it('is read alike by the quick reader of dependency files and the full one', () => {
    const rulesOf = (name, text) => {
      const { rules } = open({ '/p/Makefile': `include ${name}\n`, [`/p/${name}`]: text }).partialModel().top.make;
      return [...rules.targets.values()]
        .map(
          (target) =>
            `${target.name} ${target.hasRule} ${target.groups.flatMap(({ normal }) => normal.map((other) => other.name))}`,
        )
        .sort();
    };
    fc.assert(
      fc.property(
        textOf('a.o·a.c·./b.h·\na.o: ·\nb.h:· · ·\t· \\\n·\n·:'),
        (text) => void expect(rulesOf('a.d', text)).toEqual(rulesOf('a.mk', text)),
      ),
      options,
    );
  });

  it('never leaves an output in the command for a scan', () => {
    const { files } = createMemoryHost({ '/p/a.c': '' });
    const world = { variable: () => undefined, filesIn: (folder) => new Directories(files, folder) };
    const context = { readText: () => '@again -o "', isCompiler: () => false, libtoolFlags: () => [] };
    fc.assert(
      fc.property(textOf(SHELL), (text) => {
        expect(['query', 'writer', 'other']).toContain(kindOfScript(text).effect);
        const tools = playScript(text, '/p', world)
          .calls.flatMap((call) => unwrap(call, world))
          .flatMap((call) => commandsOf(call, context));
        for (const tool of tools.filter(({ kind }) => kind === 'compile')) {
          expect(
            readOnlyArguments(tool).filter((arg, index, args) => arg === '-o' && !/^-[xI]$/.test(args[index - 1])),
          ).toEqual([]);
        }
      }),
      options,
    );
  });

  it('gives names with no line break from compiler output, and only preprocessor lines from a source', () => {
    fc.assert(
      fc.property(textOf('a.o·: · ·\\·\\\n·\n·$$·#·/*·*/·//·"·R"(·)"·\''), (text) => {
        for (const name of parseDependencies(text)) expect(name).toMatch(/^[^\n]+$/);
        for (const line of preprocessorLines(text)) expect(line).toMatch(/^#/);
      }),
      options,
    );
  });
});
