import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/scratch';
import { bothDryRuns, createInOrder, ORACLES } from './oracle';

/**
 * A file in cases/ holds many makefiles. `### name` starts one, and `--- path` a further file of it. Lines that start
 * with `#:` set it up: `args` (one run for each such line), `files` (oldest first), `env`, `since` and `differs`.
 */
function readCases(file) {
  return fs
    .readFileSync(file, 'utf8')
    .split(/^### /m)
    .slice(1)
    .map((text) => {
      const [name, ...lines] = text.split('\n');
      const [makefile, ...others] = lines.join('\n').split(/^--- (.*)\n/m);
      const all = (key) =>
        [...makefile.matchAll(new RegExp(`^#: ${key}\\b ?(.*)`, 'gm'))].map((match) =>
          match[1].split(' ').filter(Boolean),
        );
      const files = { Makefile: makefile };
      for (let index = 0; index < others.length; index += 2) files[others[index]] = others[index + 1];
      return {
        name,
        files,
        runs: all('args').length > 0 ? all('args') : [[]],
        empty: all('files').flat(),
        env: Object.fromEntries(
          all('env')
            .flat()
            .map((pair) => pair.split('=')),
        ),
        since: Number(all('since').flat()[0] ?? 0),
        differs: all('differs').length > 0,
      };
    });
}

const folder = path.join(import.meta.dirname, 'cases');

describe.each(ORACLES)('make $release', (oracle) => {
  describe.each(fs.readdirSync(folder))('%s', (file) => {
    it.each(readCases(path.join(folder, file)).filter(({ since }) => oracle.release >= since))(
      '$name',
      ({ files, runs, empty, env, differs }) => {
        for (const args of runs) {
          const root = scratch(files);
          createInOrder(root, empty);
          const { ours, real } = bothDryRuns(root, args, oracle, env);
          expect(real.stdout + real.stderr).not.toBe('');
          // A known difference that goes away must leave docs/agreement.md too.
          if (differs) expect(ours).not.toEqual(real);
          else expect(ours, args.join(' ')).toEqual(real);
        }
      },
    );
  });
});
