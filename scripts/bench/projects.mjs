// The projects that the benchmark reads: five of Debian's source packages, and generated ones.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const REAL = {
  git: { args: ['NO_CURL=1', 'NO_EXPAT=1', 'NO_OPENSSL=1', 'NO_GETTEXT=1', 'NO_TCLTK=1', 'CFLAGS=-O0', 'prefix=/usr'] },
  redis: { folder: 'src', args: ['MALLOC=libc', 'OPTIMIZATION=-O0'] },
  busybox: { prepare: ['make', 'defconfig'] },
  musl: { prepare: ['./configure'] },
  mbedtls: { args: ['lib'] },
};

const SOURCES = process.env.MAKEWRIGHT_BENCH_SOURCES ?? path.join(os.tmpdir(), 'makewright-bench-sources');
const WORK = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'makewright-bench-')));
process.on('exit', () => fs.rmSync(WORK, { recursive: true, force: true }));

export const newFolder = () => fs.mkdtempSync(path.join(WORK, 'p'));

function fetch(name) {
  const download = newFolder();
  try {
    execFileSync('apt-get', ['source', '--only-source', name], { cwd: download, stdio: 'pipe' });
  } catch (error) {
    console.error(
      `${name} could not be fetched: ${error.stderr}Enable deb-src for apt, or put its sources in ${SOURCES}/${name}.`,
    );
    process.exit(2);
  }
  const tree = path.join(
    download,
    fs.readdirSync(download, { withFileTypes: true }).find((entry) => entry.isDirectory()).name,
  );
  const [program, ...args] = REAL[name].prepare ?? ['true'];
  execFileSync(program, args, { cwd: tree, stdio: 'ignore' });
  fs.mkdirSync(SOURCES, { recursive: true });
  execFileSync('mv', [tree, path.join(SOURCES, name)]);
}

/** A copy, since make's dry runs change some of these trees. */
export function realProject(name) {
  if (!fs.existsSync(path.join(SOURCES, name))) fetch(name);
  const copy = path.join(newFolder(), name);
  execFileSync('cp', ['-a', path.join(SOURCES, name), copy]);
  return { folder: path.join(copy, REAL[name].folder ?? ''), args: REAL[name].args ?? [] };
}

/** Sources in 100 folders, each with a dependency file that names 20 of 200 headers. */
export function generatedProject(count) {
  const root = newFolder();
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  };
  const rules = ['OBJECTS := $(patsubst %.c,obj/%.o,$(wildcard code/*/*.c))', 'program: $(OBJECTS) ; $(CC) -o $@ $^'];
  write(
    'Makefile',
    [...rules, 'obj/%.o: %.c ; $(CC) -Iapi -MMD -c -o $@ $<', '-include $(OBJECTS:.o=.d)\n'].join('\n'),
  );
  const headers = Array.from({ length: 200 }, (_, index) => `api/header${index}.h`);
  for (const header of headers) write(header, '');
  for (let index = 0; index < count; index++) {
    const name = `code/part${index % 100}/unit${index}`;
    write(`${name}.c`, '');
    write(
      `obj/${name}.d`,
      `obj/${name}.o: ${[`${name}.c`, ...headers.slice(index % 180, (index % 180) + 20)].join(' \\\n ')}\n`,
    );
  }
  return root;
}
