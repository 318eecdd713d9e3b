import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { readSymbols } from '../../../server/src/toolchain/symbols';
import { scratch } from '../../support/scratch';
import { host, run } from './build';

const SOURCE = `int puts(const char *);
static int hidden(void) { return puts(""); }
__attribute__((weak)) int soft(void) { return hidden(); }
int firm = 1;
`;
const rolesIn = (symbols, file) =>
  Object.fromEntries(symbols.filter((symbol) => symbol.file === file).map(({ name, role }) => [name, role]));

/** The host, with a note of each program that it runs. */
function watched() {
  const programs = [];
  const run = (request, signal) => (programs.push(request.program), host.processes.run(request, signal));
  return { programs, host: { ...host, processes: { ...host.processes, run } } };
}

it('reads objects, archives and stripped shared libraries, whatever their folder is called', async () => {
  const folder = 'odd: [name]';
  const root = path.join(scratch({ [`${folder}/s.c`]: SOURCE, [`${folder}/libscript.so`]: 'INPUT(x)' }), folder);
  run(root, 'cc -fPIC -c s.c && ar rcs libs.a s.o && cc -shared -s -o libs.so.1 s.o');
  const [object, archive, shared, ...bad] = ['s.o', 'libs.a', 'libs.so.1', 'libscript.so', 'none.o'].map((name) =>
    path.join(root, name),
  );
  const { symbols, unread, failure } = await readSymbols(host, { files: [object, archive, shared, ...bad] });
  const exported = { puts: 'undefined', soft: 'weak', firm: 'strong' };
  expect(rolesIn(symbols, object)).toMatchObject({ ...exported, hidden: 'local' });
  expect(symbols.find(({ file, name }) => file === archive && name === 'firm')).toMatchObject({ member: 's.o' });
  expect(rolesIn(symbols, shared)).toMatchObject(exported);
  expect(rolesIn(symbols, shared)).not.toHaveProperty('hidden');
  expect({ unread, failure }).toEqual({ unread: bad, failure: undefined });
});

it('demangles C++ names as the linker does', async () => {
  const root = scratch({ 'x.cpp': '#include <iosfwd>\nnamespace n { void go(std::ostream &) {} }\n' });
  run(root, 'c++ -c x.cpp');
  const { symbols } = await readSymbols(host, { files: [path.join(root, 'x.o')] });
  expect(symbols).toMatchObject([{ name: '_ZN1n2goERSo', demangled: 'n::go(std::ostream&)' }]);
});

it.each([
  ['aarch64-linux-gnu-gcc-12', ['aarch64-linux-gnu-nm']],
  ['no-such-target-gcc', ['no-such-target-nm', 'nm']],
  ['clang-14', ['nm']],
])('picks the nm for %s', async (compiler, expected) => {
  const root = scratch({ 's.c': SOURCE });
  run(root, 'aarch64-linux-gnu-gcc -c s.c');
  const { host, programs } = watched();
  const { symbols } = await readSymbols(host, { files: [path.join(root, 's.o')], compiler });
  expect(programs).toEqual(expected);
  expect(symbols.map(({ name }) => name)).toContain('firm');
});

it('reads a thousand objects in a few calls', async () => {
  const root = scratch({ 's.c': SOURCE });
  run(root, 'cc -c s.c');
  const files = Array.from({ length: 1000 }, (_, index) => path.join(root, `${index}.o`));
  for (const file of files) fs.linkSync(path.join(root, 's.o'), file);
  const { host, programs } = watched();
  const { symbols } = await readSymbols(host, { files });
  expect(symbols.filter(({ name }) => name === 'firm')).toHaveLength(1000);
  expect(programs.length).toBeLessThan(5);
});

it('says so when nm is missing or hangs', async () => {
  const root = scratch({ 'x.o': 'x', 'slow/nm': '#!/bin/sh\nexec /bin/sleep 60\n' });
  fs.chmodSync(path.join(root, 'slow/nm'), 0o755);
  const failureWith = async (PATH, timeoutSeconds) =>
    (await readSymbols(host, { files: [path.join(root, 'x.o')], environment: { PATH }, timeoutSeconds })).failure;
  expect(await failureWith(root, 30)).toMatch(/nm was not found\. Install binutils/);
  expect(await failureWith(path.join(root, 'slow'), 0.2)).toBe('Cannot read symbols: nm did not finish within 0.2 s.');
});
