import type { Freshness, TreeNode } from '../../../server/src/protocol';

/** How each kind of row is named and drawn, wherever it shows. */
export const KINDS: Record<TreeNode['kind'], { noun: string; icon: string }> = {
  program: { noun: 'program', icon: 'window' },
  'static-library': { noun: 'static library', icon: 'library' },
  'shared-library': { noun: 'shared library', icon: 'library' },
  object: { noun: 'object', icon: 'file-binary' },
  phony: { noun: 'action', icon: 'zap' },
  file: { noun: 'file', icon: 'file' },
  source: { noun: 'source', icon: 'file-code' },
  header: { noun: 'header', icon: 'symbol-interface' },
  group: { noun: 'group', icon: 'folder' },
};

export const FRESHNESS: Record<Freshness, { words: string; colour: string }> = {
  'up-to-date': { words: 'up to date', colour: 'charts.green' },
  'out-of-date': { words: 'out of date', colour: 'problemsWarningIcon.foreground' },
  undecided: { words: 'may be rebuilt', colour: 'problemsInfoIcon.foreground' },
  held: { words: 'has old flags or inputs', colour: 'problemsWarningIcon.foreground' },
  missing: { words: 'not built', colour: 'disabledForeground' },
};
