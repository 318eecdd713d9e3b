import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { projectCache } from '../../server/src/model/stored';
import { sh, statusOf } from '../support/building';
import { open, watchedHost } from '../support/project';
import { scratch } from '../support/scratch';

/**
 * Each sample is the tree and the cache that a release left after `build --config debug` in /sample/tree, with supplied flags or
 * with the makefile's own. Its program returns the number of its two objects that are optimised.
 */
function unpacked(name) {
  const { tree, cache } = JSON.parse(
    fs.readFileSync(path.join(import.meta.dirname, 'released', `${name}.json`), 'utf8'),
  );
  const [root, host] = [scratch(), watchedHost()];
  const put = (folder, files) => {
    for (const [file, { text, gzip, mode, modified }] of Object.entries(files)) {
      const place = path.join(folder, file);
      fs.mkdirSync(path.dirname(place), { recursive: true });
      fs.writeFileSync(place, text?.replaceAll('/sample/tree', root) ?? gunzipSync(Buffer.from(gzip, 'base64')), {
        mode,
      });
      fs.utimesSync(place, modified / 1000, modified / 1000);
    }
  };
  put(root, tree);
  put(projectCache(host, path.join(root, 'Makefile')), cache);
  return open(root, { host });
}

describe.each(['0.1.0-supplied', '0.1.0-own', '0.2.0-supplied', '0.2.0-own'])('after a debug build of %s', (sample) => {
  it.each([
    ['default', 2],
    ['debug', 0],
  ])("%s gives its own program, and then so does a terminal's make", async (configuration, status) => {
    const { build, at, root } = unpacked(sample);
    const { ok, log } = await build(configuration);
    expect([ok, statusOf(at('app'))], log).toEqual([true, status]);
    sh(root, 'make');
    expect(statusOf(at('app'))).toBe(2);
  });
});

it('a file that 0.2.0 has left waiting in its cache is back during the next build', async () => {
  const { build, at } = unpacked('0.2.0-supplied');
  expect(fs.existsSync(at('k.o'))).toBe(false);
  fs.appendFileSync(at('Makefile'), 'look: ; cp k.o seen\n');
  await build('debug', ['look']);
  expect(fs.readFileSync(at('seen')).includes('.debug_info')).toBe(true);
});
