import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { FileTransaction } from '../../server/src/host/file-transaction';
import { createNodeHost } from '../../server/src/host/node-host';
import { writtenByBuild } from '../../server/src/runner/transaction/recovery';
import { sh } from '../support/building';
import { scratch } from '../support/scratch';

/** Keeps the files of a folder that `script` fills. */
function keeping(script, names) {
  const root = scratch();
  sh(root, script);
  const at = (name) => path.join(root, name);
  const transaction = new FileTransaction(scratch());
  transaction.keep(names.map(at), [], () => false);
  return { root, at, transaction };
}

it.each(['ln -s', 'ln'])('never reaches a source through %s', (link) => {
  const { root, at, transaction } = keeping(`echo old >a.h; ${link} a.h board.h`, ['board.h']);
  const { mtimeMs } = fs.statSync(at('a.h'));
  transaction.dateBack(at('board.h'));
  expect(fs.statSync(at('a.h')).mtimeMs).toBe(mtimeMs);
  sh(root, 'echo mine >>a.h; echo other >b.h; ln -sf b.h board.h');
  transaction.settle(() => true);
  expect(sh(root, 'cat a.h board.h b.h; ls -A')).toBe('old\nmine\nold\nmine\nother\na.h\nb.h\nboard.h\n');
});

it('keeps a sparse file sparse', () => {
  const { root, at, transaction } = keeping('truncate -s 64M disk; echo end >>disk', ['disk']);
  fs.rmSync(at('disk'));
  transaction.settle(() => true);
  expect([sh(root, 'tail -c 4 disk'), fs.statSync(at('disk')).size]).toEqual(['end\n', 64 * 1024 ** 2 + 4]);
  expect(fs.statSync(at('disk')).blocks).toBeLessThan(1024);
});

it("puts no old bytes over a text, or over what was written after its job's end", () => {
  const names = ['n.h', 'late.o', 'own.o'];
  const { root, at, transaction } = keeping("echo old >n.h; printf '\\177ELF' | tee late.o >own.o", names);
  sh(root, 'echo new | tee n.h late.o >own.o');
  const jobs = [
    { file: at('late.o'), endedBy: Date.now() - 5000 },
    { file: at('own.o'), endedBy: Date.now() },
  ];
  transaction.settle(writtenByBuild(createNodeHost(), jobs));
  expect(names.map((name) => fs.readFileSync(at(name), 'latin1'))).toEqual(['new\n', 'new\n', '\x7fELF']);
});

it('reads the list that version 0.2.0 has left', () => {
  const [root, folder] = [scratch(), scratch({ '0-app': 'program' })];
  const entry = {
    file: path.join(root, 'app'),
    copy: path.join(folder, '0-app'),
    modified: '1700000000000000000',
    identity: '1 7',
  };
  fs.writeFileSync(path.join(folder, 'files.json'), JSON.stringify([entry]));
  new FileTransaction(folder).settle(() => true);
  expect([fs.readFileSync(entry.file, 'utf8'), Math.round(fs.statSync(entry.file).mtimeMs)]).toEqual([
    'program',
    17e11,
  ]);
});
