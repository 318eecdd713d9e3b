import fs from 'node:fs';
import path from 'node:path';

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

/** Each file's name with its cases. */
export const WRITTEN_CASES = fs.readdirSync(folder).map((file) => [file, readCases(path.join(folder, file))] as const);
