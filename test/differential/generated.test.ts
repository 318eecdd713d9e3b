import fc from 'fast-check';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { scratch, writeFiles } from '../support/scratch';
import { project } from './generated-cases';
import { bothDryRuns, createInOrder, ORACLES } from './oracle';

const RUNS = Number(process.env.MAKEWRIGHT_FUZZ_RUNS ?? 150);
const SEED = Number(process.env.MAKEWRIGHT_FUZZ_SEED ?? 1);

describe.each(ORACLES)('make $release', (oracle) => {
  it('agrees on the values and planned commands of generated makefiles', { timeout: 60_000 + RUNS * 200 }, () => {
    const root = scratch();
    let planned = 0;
    fc.assert(
      fc.property(project, ({ statements, files, args }) => {
        fs.rmSync(root, { recursive: true });
        writeFiles(root, { Makefile: `pair = $1+$2\n${statements.join('\n')}\n$(info $(A)|$(B)|$(C)|$(D))\n` });
        createInOrder(root, files);
        const { ours, real } = bothDryRuns(root, args, oracle);
        expect(ours).toEqual(real);
        if (/^(:|cc) /m.test(real.stdout)) planned++;
      }),
      { seed: SEED, numRuns: RUNS, interruptAfterTimeLimit: 30_000 + RUNS * 30, markInterruptAsFailure: false },
    );
    expect(planned).toBeGreaterThan(RUNS / 10);
  });
});
