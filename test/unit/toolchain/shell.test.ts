import fc from 'fast-check';
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { nodeFiles } from '../../../server/src/host/node-files';
import { Directories } from '../../../server/src/make/directories';
import { kindOfScript } from '../../../server/src/shell/script-kind';
import { playScript, quoteWord } from '../../../server/src/shell/interpreter';
import { UNKNOWN } from '../../../server/src/shell/state';
import { scratch } from '../../support/scratch';

const world = {
  variable: (name) => ({ GIVEN: 'a  b' })[name],
  filesIn: (folder) => new Directories(nodeFiles, folder),
};

describe('a script that is played in memory', () => {
  it.each([
    `echo a\\ b "c  $GIVEN" $GIVEN '$GIVEN' ""x`,
    'for f in *.c none*; do echo ${f%.c} ${f##*.} ${none:-x} ${f:+y}; done',
    'x=1; (x=2; cd sub; pwd); echo $x; cd sub && echo `pwd`',
    'if test -d sub; then echo yes; elif true; then echo no; fi; [ 2 -gt 10 ] || echo less',
    'case sub/x.c in *.h|*.hpp) echo h ;; */*.c) echo c ;; *) echo other ;; esac',
    'f() { echo "$1-$#"; return 3; }; f a b; echo $?; set -- p q; shift; echo "$@"',
    'for i in 1 2 3; do test $i = 1 && continue; echo $i; break; done; ! false && echo not',
    "echo all-recursive | sed s/-recursive//; echo src/a.o | sed 's|[^/]*$|.deps/&|;s|\\.o$||'",
    "echo ab.c | sed -e 's/\\(a\\)\\(b\\)/\\2\\1$/' -e 's/[.]/+/g'; basename a/b.c; dirname a/b.c",
    'set -e; eval "v=1; echo \\$v"; echo gone >/dev/null; false; echo never',
  ])('prints what sh prints: %s', (script) => {
    const root = scratch({ 'a.c': '', 'b.c': '', 'sub/x': '' });
    const real = spawnSync('sh', ['-c', script], {
      cwd: root,
      env: { GIVEN: 'a  b', PATH: process.env.PATH },
      encoding: 'utf8',
    });
    expect(playScript(script, root, world)).toMatchObject({ exact: true, output: real.stdout, status: real.status });
  });

  it('follows cd and variables to the programs that it would start', () => {
    const { calls } = playScript(
      'export A=1; for d in x y; do (cd $d && B=$d tool "$d.c" >log) || exit 1; done',
      '/p',
      world,
    );
    expect(calls).toMatchObject(
      ['x', 'y'].map((name) => ({
        words: ['tool', `${name}.c`],
        directory: `/p/${name}`,
        environment: { A: '1', B: name },
        writes: ['log'],
        certain: true,
      })),
    );
  });

  it('does not guess what rests on a program', () => {
    const { calls } = playScript('if probe; then v=1; one; else v=2; fi; two $v `three`', '/p', world);
    expect(calls.map(({ words, certain }) => [words.join(' '), certain])).toEqual([
      ['probe', true],
      ['one', false],
      [`two ${UNKNOWN} ${UNKNOWN}`, true],
    ]);
  });

  it('reads back any word that it quotes', () => {
    fc.assert(
      fc.property(
        fc.string(),
        (word) =>
          void expect(playScript(`tool ${quoteWord(word)}`, '/p', world).calls[0].words).toEqual(['tool', word]),
      ),
      { seed: 1 },
    );
  });

  it('reads plain commands as the full parser would', () => {
    const pieces = [
      ...['tool', 'echo', 'cd', 'false', 'true', 'exit', 'if', 'set -e', 'a=b', '-I./x', '2', '10', '/dev/null', '$v'],
      ...[' ', ' ', ' ', ' ', '\t', ';', '&&', '||', '>', '>>', '>&', '|', '\\\n', '\n', '#', '*', '~'],
      ...[' ', '&&', '; ', 'if true; then x; fi', '{ y; }', '(z)', '! ', '&', '<', '`echo q`'],
      ...[`'a b'`, `''`, `"c  d"`, `"\\"\\$\\x"`, `"$v"`, `"\\\n"`, '\\ ', '\\"', `'`, `"`],
    ];
    const same = (parts) => {
      const script = `tool ${parts.join('')}`;
      // A comment is not plain, so the full parser takes over at once.
      expect(playScript(script, '/p', world)).toEqual(playScript(`#\n${script}`, '/p', world));
    };
    fc.assert(fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 9 }), same), {
      seed: Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1),
      numRuns: Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 3000),
    });
  });

  it('ends on a function that calls itself for ever', () => {
    expect(playScript('f() { f; f; }; f', '/p', world).exact).toBe(false);
  });
});

describe('the effect of a command', () => {
  it.each([
    ['query', 'pkg-config --cflags gtk+-3.0 2>/dev/null || echo none'],
    ['query', "sh -c 'uname -s 2>/dev/null' | tr A-Z a-z"],
    ['query', 'git describe --always; sdl2-config --libs'],
    ['query', "find . -name '*.c' | sort | sed -n -e '/x/p' -e 's/w/e/g' | awk '{print $1}'"],
    ['query', 'if ccache arm-none-eabi-gcc -Wx -S -o /dev/null -xc /dev/null; then echo y; fi'],
    ['query', 'cc -c -MF /dev/null -MMD -x c /dev/null -o /dev/null 2>&1; echo $?'],
    ['writer', 'mkdir -p out && touch out/x'],
    ['writer', '[ -d out ] || mkdir out; echo x > out/version'],
    ['writer', './generate.sh >&2'],
    ['writer', 'rm -rf $(pwd)/out'],
    ['other', './version.sh'],
    ['other', './my-config --cflags'],
    ['other', 'mkdir out && echo made'],
    ['other', 'echo `rm x`'],
    ['other', 'find . -delete'],
    ['other', 'find . -exec rm {} +'],
    ['other', 'sed -i s/a/b/ x'],
    ['other', "sed 's/a/b/w copy' x"],
    ['other', 'sort -o x x'],
    ['other', `awk '{print > "x"}' y`],
    ['other', 'git clean -fd'],
    ['other', 'git config user.name x'],
    ['other', 'gcc -c x.c'],
    ['other', 'gcc -E -MD x.c'],
    ['other', 'gcc -v x.c'],
    ['other', 'date -s tomorrow'],
    ['other', 'ls | xargs rm'],
    ['other', '$tool --version'],
    ['other', 'echo "unclosed'],
  ])('is %s for %s', (effect, command) => expect(kindOfScript(command).effect).toBe(effect));
});
