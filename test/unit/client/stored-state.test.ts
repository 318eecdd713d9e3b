import { expect, it } from 'vitest';
import { StoredState } from '../../../client/src/workspace/stored-state';

const selection = { configuration: 'release', flavours: ['WITH_SSL'] };

function open(stored) {
  const memento = { get: () => stored, update: async (_key, value) => void (stored = value) };
  return { state: new StoredState(memento), stored: () => stored };
}

it('opens what version 1 stored', () => {
  const target = { name: 'app', directory: '/p' };
  const programOptions = { '/p/app': { args: ['-v'], cwd: 'data', env: { A: '1' } } };
  const choices = { selection, target, program: target, programOptions };
  const { state } = open({ version: 1, activeProject: '/p/Makefile', projects: { '/p/Makefile': choices } });
  expect(state.project('/p/Makefile')).toEqual(choices);
  expect(state.selections()).toEqual({ '/p/Makefile': selection });
});

it('drops a damaged field alone, and keeps fields that it does not know', async () => {
  const { state, stored } = open({ version: 2, later: true, projects: { p: { selection, target: 7, later: 1 } } });
  await state.update({ activeProject: 'p' });
  expect(stored()).toEqual({ version: 2, later: true, activeProject: 'p', projects: { p: { selection, later: 1 } } });
});
