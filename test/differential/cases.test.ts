import { describe, expect, it } from 'vitest';
import { scratch } from '../support/scratch';
import { bothDryRuns, createInOrder, ORACLES } from './oracle';
import { WRITTEN_CASES } from './written-cases';

describe.each(ORACLES)('make $release', (oracle) => {
  describe.each(WRITTEN_CASES)('%s', (_, cases) => {
    it.each(cases.filter(({ since }) => oracle.release >= since))('$name', ({ files, runs, empty, env, differs }) => {
      for (const args of runs) {
        const root = scratch(files);
        createInOrder(root, empty);
        const { ours, real } = bothDryRuns(root, args, oracle, env);
        expect(real.stdout + real.stderr).not.toBe('');
        // A known difference that goes away must leave docs/agreement.md too.
        if (differs) expect(ours).not.toEqual(real);
        else expect(ours, args.join(' ')).toEqual(real);
      }
    });
  });
});
