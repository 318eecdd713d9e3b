import { execSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { programOfCore } from '../../../client/src/debug/elf';
import { withSanitizerLog } from '../../../client/src/debug/environment';
import { addressFor } from '../../../client/src/debug/gdb-server';
import { scratch } from '../../support/scratch';
import { debugClient } from './debug-client';

const ADAPTER = path.join(import.meta.dirname, '../../../dist/gdb-adapter.js');

/** Builds `app`, sets a breakpoint on each line that ends in "// stop", and starts it. */
async function debug(debuggerPath, files, build, launch = {}, request = 'launch') {
  const root = path.join(
    scratch(Object.fromEntries(Object.entries(files).map(([name, text]) => [`año 1/${name}`, text]))),
    'año 1',
  );
  execSync(build, { cwd: root });
  const client = debugClient(process.execPath, [ADAPTER], { MAKEWRIGHT_TERMINAL: JSON.stringify({ reports: root }) });
  await client.request('initialize', { adapterID: 'makewright', linesStartAt1: true, pathFormat: 'path' });
  const initialized = client.event('initialized');
  const program = path.join(root, 'app');
  const fields = typeof launch === 'function' ? await launch(root) : launch;
  await client.request(request, { program, cwd: root, args: [], env: {}, debuggerPath, ...fields });
  await initialized;
  for (const [name, text] of Object.entries<string>(files)) {
    const breakpoints = text.split('\n').flatMap((line, at) => (line.endsWith('// stop') ? [{ line: at + 1 }] : []));
    await client.request('setBreakpoints', { source: { path: path.join(root, name) }, breakpoints });
  }
  const [stopped, exited, differs] = ['stopped', 'exited', 'makewright/boardDiffers'].map(client.event);
  await client.request('configurationDone');

  async function children({ variablesReference }) {
    const { variables } = await client.request('variables', { variablesReference });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }
  async function top(stop = stopped) {
    const { threadId } = await stop;
    const [frame] = (await client.request('stackTrace', { threadId })).stackFrames;
    const [scope] = (await client.request('scopes', { frameId: frame.id })).scopes;
    return { threadId, frame, scope, locals: await children(scope) };
  }
  const values = async (variable) =>
    Object.fromEntries(Object.values(await children(variable)).map(({ name, value }) => [name, value]));
  /** The line that VS Code selects, and the message that it shows there. */
  async function crash() {
    const { threadId } = await stopped;
    const { stackFrames } = await client.request('stackTrace', { threadId });
    const { source, line } = stackFrames.find((frame) => frame.source && !frame.source.presentationHint);
    return `${source.name}:${line}: ${(await client.request('exceptionInfo', { threadId })).description}`;
  }
  return { ...client, root, exited, differs, top, children, values, crash };
}

function start(program, args, cwd) {
  const child = spawn(program, args, { cwd, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
}

const CONTAINERS = `#include <functional>
#include <map>
#include <string>
#include <vector>
struct Point { int x; private: int y = 2; };
int main() {
  std::vector<int> numbers{3, 5}, many(450, 7);
  std::map<std::string, int> ages{{"ada", 36}};
  std::string text = "hi";
  Point point; point.x = 1;
  for (Point &alias : {std::ref(point)}) {
    numbers.push_back(8); // stop
  }
  return point.x;
}`;

describe.each([
  ['the gdb on the PATH', 'gdb'],
  ['gdb 18', process.env.MAKEWRIGHT_GDB18],
])('%s', (_, gdb) => {
  const test = it.skipIf(!gdb);

  test('shows containers, follows a step and changes a value', async () => {
    const session = await debug(gdb, { 'main.cpp': CONTAINERS }, 'g++ -g -o app main.cpp');
    const { locals, threadId } = await session.top();
    expect(await session.values(locals.numbers)).toEqual({ '[0]': '3', '[1]': '5' });
    expect(await session.values(locals.ages)).toEqual({ '["ada"]': '36' });
    expect(await session.values(locals.point)).toEqual({ x: '1', y: '2' });
    expect(locals.text.value).toBe('"hi"');
    expect(locals.alias.value).toBe('{x = 1, y = 2}');
    expect(Object.keys(locals).filter((name) => name.startsWith('__'))).toEqual([]);
    expect(await session.values((await session.children(locals.many)).more)).toHaveProperty(['[200]'], '7');

    const stepped = session.event('stopped');
    await session.request('next', { threadId });
    const after = await session.top(stepped);
    expect(await session.values(after.locals.numbers)).toHaveProperty(['[2]'], '8');
    const { variablesReference } = after.locals.point;
    await session.values(after.locals.point);
    await session.request('setVariable', { variablesReference, name: 'x', value: '9' });
    await session.request('continue', { threadId });
    expect(await session.exited).toEqual({ exitCode: 9 });
  });

  test('passes arguments and the environment as they are', async () => {
    const source = `#include <stdio.h>
      #include <stdlib.h>
      int main(int argc, char **argv) {
        FILE *out = fopen("seen", "w");
        for (int i = 1; i < argc; i++) fprintf(out, "%s|", argv[i]);
        fputs(getenv("GREETING"), out);
      }`;
    const args = ['two words', "it's", '"', '$HOME', '*', '', '> x', 'a\\b', 'é'];
    const session = await debug(gdb, { 'main.c': source }, 'gcc -g -o app main.c', {
      args,
      env: { GREETING: ' a "b" ' },
    });
    await session.exited;
    expect(fs.readFileSync(path.join(session.root, 'seen'), 'utf8')).toBe([...args, ' a "b" '].join('|'));
  });

  test('redirects as the recipe does', async () => {
    const files = { 'main.c': '#include <stdio.h>\nint main(void) { fputc(getchar(), stderr); }', in: 'x' };
    const session = await debug(gdb, files, 'gcc -g -o app main.c', (root) => ({
      redirections: [
        { descriptor: 0, operator: '<', target: path.join(root, 'in') },
        { descriptor: 1, operator: '>', target: path.join(root, 'out') },
        { descriptor: 2, operator: '>&', target: '1' },
      ],
    }));
    await session.exited;
    expect(fs.readFileSync(path.join(session.root, 'out'), 'utf8')).toBe('x');
  });

  test.each([
    ['assert(count == 7);', '', /Assertion `count == 7' failed/],
    ['return strlen(words[count]);', '', /Segmentation fault/],
    ['char *p = new char; delete p; delete p;', '', /double free/],
    ['std::vector<int>().at(count);', '', /exception was thrown and not caught/],
    [
      'return (new char[1])[count];',
      '-fsanitize=address',
      /heap-buffer-overflow, READ of size 1, 0 bytes .* 1-byte region$/,
    ],
    ['return 1 << (count + 40);', '-fsanitize=undefined', /shift exponent 41/],
  ])('ends at its own line after %s', async (statement, flags, message) => {
    const source = `#include <assert.h>\n#include <string.h>\n#include <vector>\nint main(int count, char **words) {\n${statement}\n}`;
    const session = await debug(gdb, { 'main.cpp': source }, `g++ -g ${flags} -o app main.cpp`, () => ({
      env: withSanitizerLog({}, 'report', 'debugging', {}),
    }));
    expect(await session.crash()).toMatch(new RegExp(`^main.cpp:5: .*${message.source}`));
  });

  test('opens a core file', async () => {
    const files = { 'main.c': '#include <assert.h>\nint main(int count, char **words) {\n  assert(!count);\n}' };
    const build = 'gcc -g -o app main.c && gdb -batch -ex run -ex "gcore core" app 2>&1';
    const session = await debug(gdb, files, build, (root) => ({ coreFile: path.join(root, 'core') }), 'attach');
    expect(await session.crash()).toMatch(/^main.c:3: .*Assertion `!count' failed/);
    expect(programOfCore(path.join(session.root, 'core'))).toBe(path.join(session.root, 'app'));
  });

  test('waits for a gdb server', async () => {
    const files = { 'main.c': 'int main(int count, char **words) {\n  return count; // stop\n}' };
    const session = await debug(gdb, files, 'gcc -g -o app main.c', async (root) => {
      const { address } = await addressFor({ listens: 'qemu-system' });
      start('sh', ['-c', `sleep 0.5; exec gdbserver ${address} ./app a b`], root);
      return { remote: address, isBoard: true };
    });
    expect((await session.top()).locals.count.value).toBe('3');
  });

  test('stops in a shared library', async () => {
    const files = {
      'main.c': 'int twice(int); int main(void) { return twice(21); }',
      'twice.c': 'int twice(int n) {\n  return 2 * n; // stop\n}',
    };
    const build = 'gcc -g -shared -fPIC -o libtwice.so twice.c && gcc -g -o app main.c -L. -ltwice';
    const session = await debug(gdb, files, build, { env: { LD_LIBRARY_PATH: '.' } });
    const { locals, frame } = await session.top();
    expect([frame.source.path, locals.n.value]).toEqual([path.join(session.root, 'twice.c'), '21']);
  });

  test('stops at the entry, then at a crash, and names the signal', async () => {
    const files = { 'main.c': 'int main(void) {\n  int *none = 0;\n  return *none;\n}' };
    const session = await debug(gdb, files, 'gcc -g -o app main.c', { stopAtEntry: true });
    const { threadId, frame } = await session.top();
    const crashed = session.event('stopped');
    await session.request('continue', { threadId });
    expect([frame.line, (await session.top(crashed)).frame.line]).toEqual([2, 3]);
    await session.request('continue', { threadId });
    expect(await session.exited).toEqual({ exitCode: 139, signal: 'SIGSEGV' });
  });
});

it.each([
  ['code', '', 'VALUE'],
  ['initialised data', 'int initial = VALUE; ', 'initial'],
])('halts a board that holds other %s, and flashes it only when asked', async (_, data, value) => {
  const source = `${data}void reset(void) {\n  volatile int value = ${value};\n  for (;;) value; // stop\n}\n`;
  const vectors = 'void reset(void);\nvoid *const vectors[] = {(void *)0x20001000, reset};';
  const link =
    'arm-none-eabi-gcc -g -mcpu=cortex-m3 -nostdlib -e reset -Wl,-Ttext=0x100,-Tdata=0x800,--section-start=.rodata=0 *.c';
  const build = `${link} -DVALUE=1 -o old && ${link} -DVALUE=2 -o app`;
  const session = await debug('gdb-multiarch', { 'main.c': source, 'vectors.c': vectors }, build, async (root) => {
    const { address, args } = await addressFor({ listens: 'qemu-system' });
    start('qemu-system-arm', [...args, ...'-M lm3s6965evb -nographic -nic none -kernel old'.split(' ')], root);
    return { remote: address, isBoard: true };
  });
  await session.differs;
  const stopped = session.event('stopped');
  await session.request('makewright/flash');
  expect((await session.top(stopped)).locals.value.value).toBe('2');
});
