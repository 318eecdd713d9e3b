import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node';
import { findOnPath } from '../../scripts/lib/programs.mjs';
import { isRunning } from '../editor/support/processes';
import { MAIN } from '../support/project';
import { scratch } from '../support/scratch';
import { CLI, open } from '../support/server';

const SOON = { timeout: 30_000 };
const TERMINAL = { columns: 91, rows: 17 };
const KINDS = Object.entries({ 'a terminal': TERMINAL, pipes: undefined });

/** A server, and the command line beside it with the same cache. */
async function project(files, { environment = {}, jobs = 4 } = {}) {
  const env = { PATH: process.env.PATH, XDG_CACHE_HOME: scratch(), ...environment };
  const { root, request, connection, heard } = await open(files, { jobs }, { environment: env });
  const at = (name) => path.join(root, name);
  const read = (name) => (fs.existsSync(at(name)) ? fs.readFileSync(at(name), 'utf8') : '');
  const shows = (text) => (part) => expect.poll(text, SOON).toContain(part);
  let count = 0;
  return {
    at,
    read,
    isAlive: (name) => isRunning(Number(read(name))),
    build(name, more = {}) {
      const id = String(count++);
      const own = (method) => heard(`makewright/${method}`).filter((news) => news.id === id);
      const cancellation = new CancellationTokenSource();
      const order = { id, action: 'build', targets: [{ name, directory: root }], terminal: TERMINAL, ...more };
      const text = () => own('buildOutput').reduce((all, news) => all + news.text, '');
      const send = (input) => connection.sendNotification('makewright/buildInput', { id, ...input });
      return {
        result: request('build', order, cancellation.token),
        text,
        shows: shows(text),
        reaches: (progress) => expect.poll(() => own('buildProgress').at(-1)?.progress, SOON).toEqual(progress),
        send,
        type: (keys) => send({ text: keys }),
        cancel: () => cancellation.cancel(),
      };
    },
    start(...command) {
      const child = spawn(command[0], command.slice(1), { cwd: root, env });
      onTestFinished(() => void child.kill());
      let text = '';
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (text += chunk));
      const status = new Promise((resolve) => child.on('exit', resolve));
      return { child, status, text: () => text, shows: shows(() => text) };
    },
  };
}

/** A `PATH` with only these programs. */
function onlyPrograms(...names) {
  const folder = scratch();
  for (const name of names) fs.symlinkSync(findOnPath(name), path.join(folder, name));
  return folder;
}

const QUESTIONS = `SHELL = /bin/bash
ask:
\t@test -t 0 -a -t 1 -a -t 2 && stty size </dev/tty
\t@read -s -p "Password: " word; stty size; echo "$$word" >answer
`;

describe('the terminal of a build', () => {
  it.each(['script', 'python3'])('is a real one through %s, with its size and hidden input', async (relay) => {
    const PATH = onlyPrograms('make', 'stty', 'tty', 'env', 'cat');
    fs.symlinkSync(`/usr/bin/${relay}`, path.join(PATH, relay));
    const { build, read } = await project({ Makefile: QUESTIONS }, { environment: { PATH } });
    const asking = build('ask');
    await asking.shows('17 91\r\nPassword: ');
    await asking.send({ size: { columns: 50, rows: 10 } });
    await asking.type('sesame\r');
    expect(await asking.result).toMatchObject({ ok: true });
    expect([asking.text(), read('answer')]).toEqual([expect.stringMatching(/Password: 10 50\r\n$/), 'sesame\n']);
  });

  it('is lent by the command line', async () => {
    const { start, read } = await project({ Makefile: QUESTIONS });
    const line = `stty rows 17 cols 91; stty -g >before; '${process.execPath}' '${CLI}' build ask; stty -g >after`;
    const user = start('script', '-qec', line, '/dev/null');
    await user.shows('17 91\r\nPassword: ');
    user.child.stdin.write('sesame\r');
    await user.status;
    expect([read('answer'), read('after')]).toEqual(['sesame\n', read('before')]);
    expect(user.text()).not.toContain('sesame');
  });

  it('reaches a menu of a sub-make through the rule that the top makefile has only for such goals', async () => {
    const { build, read } = await project({
      Makefile: `ifneq ($(filter %config,$(MAKECMDGOALS)),)
%config: ; $(MAKE) -f kconfig.mk $@ VIA=top
else
all: ; $(MAKE) -f kconfig.mk oldconfig VIA=all
endif
`,
      'kconfig.mk': 'oldconfig menuconfig: ; @echo $@ $(VIA) >>log\n.PHONY: oldconfig menuconfig\n',
    });
    expect([(await build('menuconfig').result).ok, read('log')]).toEqual([true, 'menuconfig top\n']);
  });

  it('gives edited lines where none can be opened', async () => {
    const Makefile = 'ask: ; @echo Name?; read name; echo $$name >answer\n';
    const { build, read } = await project({ Makefile }, { environment: { PATH: onlyPrograms('make') } });
    const asking = build('ask');
    await asking.shows('Name?\r\n');
    await asking.type('Adx\x7fa\r');
    expect([(await asking.result).ok, read('answer')]).toEqual([true, 'Ada\n']);
  });

  it('passes Ctrl-C to a program that takes it as a key, and the environment as it is', async () => {
    const Makefile = 'raw: ; @stty raw; echo "ready $(a.b) $$SHELL"; head -c2 >keys\n';
    const { build, read } = await project({ Makefile }, { environment: { 'a.b': "it's", SHELL: '/bin/false' } });
    const raw = build('raw');
    await raw.shows("ready it's /bin/false");
    for (const key of '\x03\x03') await raw.type(key);
    expect([(await raw.result).ok, read('keys')]).toEqual([true, '\x03\x03']);
  });

  it('gives problems that follow unfinished lines, and hides fix-it hints', async () => {
    const { build } = await project({
      Makefile: `app: a.o ; @printf 'Linking... '; $(CC) -o $@ $^\n%.o: %.c ; @printf 'CC $<... '; $(CC) -g -c $<
check: ; @printf 'Testing.'; false\n`,
      'a.c': '#warning first\nint gone(void);\nint main(void) { puts("");\n  return gone(); }\n',
    });
    const failing = build('app');
    const { problems } = await failing.result;
    const places = problems.map(({ file, line }) => `${path.basename(file)}:${line}`);
    expect(places).toEqual(expect.arrayContaining(['a.c:1', 'a.c:3', 'a.c:4']));
    expect(failing.text()).not.toContain('fix-it');
    expect((await build('check').result).failedTargets).toMatchObject([{ name: 'check' }]);
  });

  it.each([
    ['a recipe', '@printf "Sure? "; read answer; echo $$answer >got'],
    ['a substitution', '@printf "Sure? "; echo $$(head -1) >got'],
    ['a script', '@sh ask.sh'],
    ['a menu', '@PS3="Sure? "; select x in a; do break; done; echo $$REPLY >got'],
    ['a program', '@printf "Sure? "; dd bs=4 count=1 of=got'],
  ])('gives the keyboard to %s that asks, while other jobs run side by side', async (_who, recipe) => {
    const { build, read } = await project({
      Makefile: `SHELL = bash\nall: a.o b.o got\ngot: ; ${recipe}\n`,
      'a.c': '',
      'b.c': '',
      'ask.sh': 'printf "Sure? "\nread answer\necho $answer >got\n',
    });
    const building = build('all');
    await building.shows('Sure? ');
    expect(building.text()).toContain('-j4 all');
    await building.type('yes\r');
    expect([(await building.result).ok, read('got')]).toEqual([true, 'yes\n']);
  });
});

describe('the end of a build', () => {
  const STUBBORN = `stubborn:
\t@(setsid sh -c 'echo $$$$ >orphan; exec sleep 600' &); until test -s orphan; do sleep 0.01; done
\t@while :; do timeout 600 sh -c 'echo $$$$ >timed; echo looping; exec sleep 600'; done
deaf: ; @trap '' INT TERM; echo $$$$ >deaf.pid; echo looping; exec sleep 600
`;

  it.each(KINDS)('leaves no process after Cancel, with %s', async (_kind, terminal) => {
    const { build, isAlive } = await project({ Makefile: STUBBORN });
    const looping = build('stubborn', { terminal });
    await looping.shows('looping');
    expect(['orphan', 'timed'].map(isAlive)).toEqual([true, true]);
    looping.cancel();
    expect(await looping.result).toMatchObject({ ok: false, cancelled: true });
    expect(['orphan', 'timed'].map(isAlive)).toEqual([false, false]);
  });

  it('comes with one Ctrl-C, or with a second for a program that ignores it', async () => {
    const { build, isAlive } = await project({ Makefile: STUBBORN });
    for (const [name, presses] of Object.entries({ stubborn: 1, deaf: 2 })) {
      const looping = build(name);
      await looping.shows('looping');
      for (let press = 0; press < presses; press++) await looping.type('\x03');
      expect(await looping.result).toMatchObject({ ok: false, cancelled: true });
    }
    expect(['orphan', 'timed', 'deaf.pid'].map(isAlive)).toEqual([false, false, false]);
  });

  it.each(KINDS)('does not wait for a background child, which can go on printing, with %s', async (_kind, terminal) => {
    const { build, at, read } = await project({
      Makefile: 'up: ; @(until test -f go -o ! -f Makefile; do sleep 0.05; done; echo late && echo alive >said) &\n',
    });
    expect(await build('up', { terminal }).result).toMatchObject({ ok: true });
    fs.writeFileSync(at('go'), '');
    await expect.poll(() => read('said'), SOON).toBe('alive\n');
  });
});

describe('turns', () => {
  const GATED = `slow.log: first.log ; @echo begun; read go; echo slow >>order; touch $@
first.log: ; @touch $@
%.txt: ; @echo $* >>order; touch $@
`;

  it('come in order, between the editor and the command line, and a waiting build can be cancelled', async () => {
    const { build, start, read } = await project({ Makefile: GATED });
    const slow = build('slow.log');
    await slow.shows('begun');
    await slow.reaches({ phase: 'building', done: 1, planned: 2 });
    const outside = start(process.execPath, CLI, 'build', 'outside.txt');
    await outside.shows('Waiting for another build');
    const dropped = build('dropped.txt');
    await dropped.reaches({ phase: 'waiting' });
    const last = build('last.txt');
    await last.shows('Waiting for another build');
    await dropped.type('\x03');
    expect(await dropped.result).toMatchObject({ cancelled: true });
    await slow.type('\r');
    expect([(await last.result).ok, await outside.status, read('order')]).toEqual([true, 0, 'slow\noutside\nlast\n']);
  });

  it('go on when their holder is killed', async () => {
    const { build, start } = await project({ Makefile: GATED });
    const holder = start(process.execPath, CLI, 'build', 'slow.log');
    await holder.shows('begun');
    const next = build('next.txt');
    await next.reaches({ phase: 'waiting' });
    holder.child.kill('SIGKILL');
    expect(await next.result).toMatchObject({ ok: true });
  });

  it('pass over an action that keeps running, whose end then undoes nothing', async () => {
    const source = (status) =>
      `#include <stdio.h>\nint main(int n) { puts("serving"); return n > 1 ? ${status} : getchar(); }\n`;
    const { build, start, at } = await project({
      Makefile: 'app: app.o\nrun: app ; ./app\n.PHONY: run\n',
      'app.c': MAIN,
    });
    expect(await build('app').result).toMatchObject({ ok: true });
    fs.writeFileSync(at('app.c'), source(1));
    const serving = build('run', { configuration: 'release' });
    await serving.reaches({ phase: 'running', action: 'run' });
    fs.writeFileSync(at('app.c'), source(2));
    expect(await build('app').result).toMatchObject({ ok: true });
    serving.cancel();
    expect(await serving.result).toMatchObject({ cancelled: true });
    expect(await start('./app', 'now').status).toBe(2);
    const again = build('app');
    await again.result;
    expect(again.text()).toContain('up to date');
  });
});
