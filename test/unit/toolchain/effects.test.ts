import { describe, expect, it } from 'vitest';
import { effectsOf, isUnderstood } from '../../../server/src/shell/effects/effects';

const effects = (line) => effectsOf({ words: line.split(' ') });

describe('the effects of a command', () => {
  it.each([
    ['cp -p a b', { reads: ['a'], writes: ['b'], isSparing: true }],
    ['cp a b dir', { writes: ['dir/a', 'dir/b'] }],
    ['install -m 755 -t bin src/a', { copies: [{ from: 'src/a', to: 'bin/a' }] }],
    ['install -d a b', { folders: ['a', 'b'], needsAbsent: [] }],
    ['mkdir -m 700 a', { folders: ['a'], needsAbsent: ['a'] }],
    ['mv -f a b', { writes: ['b'], removes: ['a'] }],
    ['ln -s q.so.1 lib/q.so', { copies: [{ from: 'lib/q.so.1', to: 'lib/q.so' }], needsAbsent: ['lib/q.so'] }],
    ['/bin/rm -rf a', { removes: ['a'], isRecursive: true }],
    ['rm -i a', { readsInput: true }],
    ['arm-none-eabi-objcopy -O binary a.elf a.bin', { reads: ['a.elf'], writes: ['a.bin'] }],
    ['llvm-strip-14 -R .note a', { updates: ['a'] }],
    ['bison -d src/p.y', { writes: ['p.tab.c', 'p.tab.h'] }],
    ['flex -o l.c l.l', { reads: ['l.l'], writes: ['l.c'] }],
    ['sed -i s/a/b/ x.c', { updates: ['x.c'] }],
    ['sed -n -e p x.in', { work: 'filters', reads: ['x.in'], updates: [] }],
    ['dd if=a of=disk seek=1', { reads: ['a'], writes: [], updates: ['disk'] }],
    ['tar czf a.tgz dir', { writes: ['a.tgz'] }],
    ['tar -C x -xzf a.tgz', { work: 'unpacks' }],
    ['git submodule update', { work: 'unpacks' }],
    ['cat', { readsInput: true }],
    ['test a -nt b', { consults: [{ pattern: 'a' }, { pattern: 'b' }] }],
    ['python3 -u gen.py x', { work: 'unknown', starts: 'gen.py' }],
    ['valgrind -q ./app', { work: 'unknown', starts: './app' }],
  ])('%s', (line, expected) => expect(effects(line)).toMatchObject(expected));

  it.each([
    './cp a b',
    'tools/size a',
    'cp --backup a b',
    'find . -delete',
    'awk {print>"x"}',
    'openssl genrsa',
    'tar rf a b',
  ])('are not known for %s', (line) => expect(isUnderstood(effects(line))).toBe(false));
});
