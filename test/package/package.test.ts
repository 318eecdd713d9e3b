import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import manifest from '../../package.json';
import { ROOT } from '../../scripts/lib/programs.mjs';
import { scratch } from '../support/scratch';

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** The main job, through a `makewright` command that is installed outside the checkout. */
function checkCommand(...command) {
  const project = scratch({
    Makefile: 'NAME = hel$(END)\nEND = lo\n$(NAME): main.o\n\t$(CC) -o $@ $^\n',
    'main.c': '#include <stdio.h>\nint main(void) { puts("built"); }\n',
  });
  const makewright = (...args) => run(project, ...command, ...args);
  expect(makewright('--version')).toContain(manifest.version);
  expect(JSON.parse(makewright('vars', 'NAME', '--json')).NAME.value).toBe('hello');
  expect(JSON.parse(makewright('parse', 'Makefile', '--json'))).toEqual([]);
  const { programs } = JSON.parse(makewright('build', '--json'));
  expect(run(project, programs[0])).toBe('built\n');
}

function checkInstall(source) {
  const user = scratch({ 'package.json': '{}' });
  run(user, 'npm', 'install', '--prefer-offline', source);
  checkCommand(path.join(user, 'node_modules/.bin/makewright'));
}

describe('the .vsix', () => {
  const vsix = path.join(ROOT, 'makewright.vsix');

  it('is under 3 MB', () => expect(fs.statSync(vsix).size).toBeLessThan(3_000_000));

  it('holds the notices, all that the manifest names, and an engine that works alone', () => {
    const folder = scratch();
    run(folder, 'unzip', '-q', vsix);
    const inside = (name) => path.join(folder, 'extension', name);
    const named = JSON.stringify(manifest).match(/(?<=")(dist|media|syntaxes)\/[^"]+/g);
    expect(named.filter((name) => !fs.existsSync(inside(name)))).toEqual([]);
    const notices = fs.readFileSync(inside('dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    expect(notices).toMatch(/^cdt-gdb-adapter .*EPL-2\.0/m);
    checkCommand(process.execPath, inside('dist/cli.js'));
  });
});

describe('the makewright command', () => {
  /** The working tree's sources alone, so that packing does not rewrite the dist/ that other tests are using. */
  function checkout() {
    const listed = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
    const names = listed.filter((name) => name && fs.existsSync(path.join(ROOT, name)));
    return scratch(Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(ROOT, name))])));
  }

  it('installs from an npm pack tarball', () => {
    const source = checkout();
    fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(source, 'node_modules'));
    run(source, 'npm', 'pack');
    checkInstall(path.join(source, `makewright-${manifest.version}.tgz`));
  });

  it('installs from a git URL', { timeout: 300_000 }, () => {
    const source = checkout();
    run(source, 'git', 'init', '-q');
    run(source, 'git', 'add', '.');
    run(source, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-qm', 'test');
    checkInstall(`git+file://${source}`);
  });
});
