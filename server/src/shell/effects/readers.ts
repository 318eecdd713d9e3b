/** What the commands read that `queries/` knows to write nothing. */
import { isSource, toolOf } from '../../toolchain/tools';
import { readUsage } from '../queries/usage';
import { doing, type Effects, type Work } from './types';

type Consulted = Effects['consults'];

const NAMES_NO_FILE =
  /^(expr|tr|seq|basename|dirname|uname|arch|nproc|id|whoami|hostname|getconf|locale|lsb_release|sw_vers|sysctl|printenv)$/;
const LISTS_FOLDERS = /^(ls|find|diff|du)$/;
const WORK: [RegExp, Work][] = [
  [/^(diff|cmp|(md5|sha\d+)sum)$/, 'compares'],
  [/^[ef]?grep$/, 'searches'],
  [/^(cat|head|tail|sort|tr|wc|cut|uniq|g?sed|ls|date|which)$/, 'filters'],
];
/** The options of those that work on their operands, or else on their input. True where a script or pattern comes first. */
const OF_FILES: Partial<Record<string, [usage: string, hasScript?: boolean]>> = {
  cat: ['-AbeEnstTuv'],
  head: ['-qv -# -nc:'],
  tail: ['-qv -# -nc:'],
  sort: ['-bdfgnruV -kt:'],
  sed: ['-nErsuz -e:', true],
  awk: ['-Fvf:', true],
  grep: ['-EFGPivwxcoqshHn -efm:', true],
};
const WHOLE_FOLDER = { pattern: '.', deep: true, filesOnly: true };

const operandsOf = (args: readonly string[]): string[] => args.filter((arg) => !arg.startsWith('-'));

/** The name patterns of a `find`, if it lists nothing that matches none of them. */
function namesFound(args: readonly string[]): string[] | undefined {
  if (args.some((arg) => /^(!|,|-not|-empty|-prune|-\w*newer\w*|-[acm](time|min)|-links)$/.test(arg))) return undefined;
  const names = args.filter((_, index) => args[index - 1] === '-name');
  return names.length > args.filter((arg) => /^-or?$/.test(arg)).length ? names : undefined;
}

function consultedByFind(args: readonly string[]): Consulted {
  const end = args.findIndex((arg) => /^(-[a-z]|[!(])/.test(arg));
  const tops = operandsOf(end < 0 ? args : args.slice(0, end));
  const filesOnly = args.join(' ').includes('-type f') && !args.some((arg) => /^(!|-not|-or?)$/.test(arg));
  const names = namesFound(args);
  return [
    ...(tops.length > 0 ? tops : ['.']).map((pattern) => ({ pattern, deep: true, filesOnly, names })),
    ...[...tops, ...args.filter((_, at) => args[at - 1]?.includes('newer'))].map((pattern) => ({ pattern })),
  ];
}

/** All that a program of this name may look at. */
export function consultedBy(name: string, args: readonly string[]): Consulted {
  if (NAMES_NO_FILE.test(name)) return [];
  if (name === 'find') return consultedByFind(args);
  const searches = name.endsWith('grep') && args.some((arg) => /^(-\w*[rR]|--(deref|rec))/.test(arg));
  const deep = searches || LISTS_FOLDERS.test(name);
  const named = args.map((arg) => (arg.startsWith('-') ? arg.replace(/^(--?[\w-]+=|-[ILT]|-.*)/, '') : arg));
  const reads = named.filter(Boolean).map((pattern) => ({ pattern, deep }));
  // These find files by themselves: through the index, through `#include`, or for want of an operand.
  if (name === 'git') {
    const seesWorkTree = args.some((arg) => /^(status|diff.*|ls-files|--dirty.*|--broken.*)$/.test(arg));
    // A checkout may begin any number of folders above.
    return [{ pattern: '.git', deep: true }, ...reads, ...(seesWorkTree ? [{ ...WHOLE_FOLDER, pattern: '/' }] : [])];
  }
  if (toolOf(name) === 'compiler' && args.some((arg) => isSource(arg) || arg === '-' || arg === '-include'))
    return [...reads, { ...WHOLE_FOLDER, names: ['*.h', '*.h?', '*.h??', '*.inc', '*.def'] }];
  if (searches && operandsOf(args).length < 2) return [...reads, WHOLE_FOLDER];
  if (/pkg-?conf/.test(name)) return [...reads, { ...WHOLE_FOLDER, names: ['*.pc'] }];
  return deep && reads.length === 0 ? [{ pattern: '.', deep }] : reads;
}

export function effectsOfQuery(name: string, args: readonly string[]): Effects {
  const work = WORK.find(([names]) => names.test(name))?.[1] ?? 'queries';
  const [usage, hasScript] = OF_FILES[name.replace(/^[gmn](?=awk|sed)|^[ef](?=grep)/, '')] ?? [];
  const reading = usage === undefined ? undefined : readUsage(usage, args);
  const skipped = hasScript && !reading?.options.some((option) => /^-[ef]$/.test(option.name)) ? 1 : 0;
  const reads = reading?.operands.slice(skipped).filter((operand) => operand !== '-' && !/^\w+=/.test(operand));
  return doing(work, { reads: reads ?? [], consults: consultedBy(name, args), readsInput: reads?.length === 0 });
}
