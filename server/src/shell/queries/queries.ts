import path from 'node:path';
import { toolOf } from '../../toolchain/tools';
import { isAwkQuery } from './awk';
import { isGitQuery } from './git';
import { isSedQuery } from './sed';
import { isKnown } from '../state';
import { isToolQuery } from './tools';
import { form, noOperands, withOneOf, type Form } from './usage';

/** They write no file and start no other program, whatever their arguments. */
const HARMLESS = new Set(
  `basename bc cat cksum cmp comm cut dirname dpkg-query echo egrep expand expr fgrep fmt fold getconf grep head id locale ls
  lsb_release md5sum nl nproc od paste printenv printf pwd readlink realpath rev seq sha1sum sha256sum sha512sum shasum size
  stat strings sw_vers tac tail tr type uname wc whereis which whoami`.split(/\s+/),
);

const FIND_WORD =
  /^([()!,]|-([HLPEOaox]|O\d|and|or|not|print0?|ls|prune|quit|depth|empty|true|false|follow|xdev|mount|readable|writable|executable|nouser|nogroup|noleaf|daystart|nowarn|ignore_readdir_race))$/;
const FIND_WORD_WITH_VALUE =
  /^-(i?(l?name|path|wholename|regex)|regextype|x?type|(max|min)depth|[acm](time|min)|[ac]?newer|newer[aBcm][aBcmt]|size|perm|user|group|[ug]id|links|inum|samefile|fstype|printf)$/;

function isFindQuery(args: readonly string[]): boolean {
  for (let index = 0; index < args.length; index++) {
    const arg = args[index] ?? '';
    if (FIND_WORD_WITH_VALUE.test(arg)) index++;
    else if (arg.startsWith('-') && !FIND_WORD.test(arg)) return false;
  }
  return true;
}

/** The tools of binutils read more options from `@file`. */
function binaryReader(usage: string): Form {
  return (args) => form(`${usage} --version --help`)(args) && !args.some((arg) => arg.startsWith('@'));
}

const isPkgConfigQuery = form(
  `--cflags --cflags-only-I --cflags-only-other --libs --libs-only-L --libs-only-l --libs-only-other --static --shared --exists
  --modversion --version --help --variable: --define-variable: --atleast-version: --exact-version: --max-version: --list-all
  --atleast-pkgconfig-version: --print-errors --short-errors --silence-errors --errors-to-stdout --print-variables --validate
  --print-provides --print-requires --print-requires-private --uninstalled --define-prefix --dont-define-prefix --path
  --prefix-variable: --with-path: --keep-system-cflags --keep-system-libs --msvc-syntax --env-only --pure --list-package-names`,
);

/** What the `*-config` scripts of libraries are asked by convention. With a value, `--prefix` may mean anything. */
const LIBRARY_QUESTION =
  /^--([a-z]+[-_])*(\w*flags|\w*libs?(32|64|8|16|_r|-\w+)?|includes?|\w+dir(-\w+)?|version|vernum|prefix|static|embed|cc|cxx|suffix|libfiles|libnames|components|features?|protocols|pgxs|link-shared|shared-mode|host-target|targets-built|has-rtti)$/;

function isLibraryQuery(name: string, args: readonly string[]): boolean {
  const takesComponents = /^(llvm|wx)-/.test(name);
  const asks = (arg: string): boolean =>
    LIBRARY_QUESTION.test(arg) && !/^--(set|write|update|install|add|clean)/.test(arg);
  return args.some(asks) && args.every((arg) => asks(arg) || (takesComponents && /^\w[\w,-]*$/.test(arg)));
}

/** Programs that only read, in these forms. */
const GUARDED: Readonly<Record<string, Form>> = {
  awk: isAwkQuery,
  gawk: isAwkQuery,
  mawk: isAwkQuery,
  nawk: isAwkQuery,
  sed: isSedQuery,
  gsed: isSedQuery,
  git: isGitQuery,
  find: isFindQuery,
  sort: form(
    `-bdfgiMhnRrVcCmsuz -kt: --key: --field-separator: --unique --reverse --numeric-sort --general-numeric-sort --version-sort
    --human-numeric-sort --ignore-case --ignore-leading-blanks --dictionary-order --stable --zero-terminated --check? --version`,
  ),
  // A second operand is the output, and a pattern may give one.
  uniq: form(
    '-cdDiuz -fsw: --count --repeated --unique --ignore-case --skip-fields: --skip-chars: --check-chars:',
    ({ options, operands }) =>
      operands.length < 2 && !options.some(({ late }) => late) && !/[*?[{]/.test(operands[0] ?? ''),
  ),
  diff: form(
    `-qsucrNabBwiEZy -UCIx: --brief --recursive --new-file --text --unified? --ignore-all-space --ignore-space-change
    --ignore-blank-lines --ignore-case --strip-trailing-cr --exclude: --version`,
  ),
  // Any other operand sets the clock.
  date: form(
    '-uR -I? -dr: --utc --universal --date: --reference: --iso-8601? --rfc-3339: --rfc-email --rfc-2822 --version',
    ({ operands }) => operands.every((operand) => operand.startsWith('+')),
  ),
  // On macOS an operand is a program to start.
  arch: form('', noOperands),
  hostname: form('-sfdiI --short --fqdn --long --domain', noOperands),
  command: (args) => /^-p?[vV]$/.test(args[0] ?? ''),
  sysctl: form('-nei', ({ operands }) => operands.every((name) => /^[\w.-]+$/.test(name))),
  xcrun: (args) => /^(--?sdk \S+ )?(--?show-sdk-[a-z-]+|(-f|--?find) \S+)( --?sdk \S+)?$/.test(args.join(' ')),
  brew: ([option, ...formulae]) => option === '--prefix' && formulae.every((name) => !/^-|\/|\.rb$/.test(name)),
  'dpkg-architecture': form(
    '-qaAtT: --query: --host-arch: --host-type:',
    (r) => noOperands(r) && withOneOf('-q', '--query')(r),
  ),
  'dpkg-buildflags': form('--get:', noOperands),
  nm: binaryReader(
    `-aABCDgjlnopPrsSuUvV -ft: --defined-only --undefined-only --extern-only --dynamic --demangle --no-demangle --numeric-sort
    --size-sort --print-size --portability --print-file-name --no-sort --reverse-sort --format: --radix:`,
  ),
  objdump: binaryReader(
    `-afphxdDSstTrRClwziv -jmbM: --file-headers --private-headers --section-headers --headers --syms --dynamic-syms --reloc
    --disassemble? --demangle --section: --wide --no-show-raw-insn --full-contents --info`,
  ),
  readelf: binaryReader(
    `-ahlSgtesnrudVAIWv -xp: --all --file-header --program-headers --segments --section-headers --sections --headers --syms
    --symbols --dyn-syms --notes --relocs --dynamic --version-info --arch-specific --wide --string-dump: --hex-dump:`,
  ),
};

/** Whether a command is known to do nothing but read and print, in the environment of `readOnlyEnvironment`. */
export function isQuery(words: readonly string[]): boolean {
  const [program = '', ...args] = words;
  // A program inside the project is the project's own, whatever its name.
  if (!isKnown(program) || (program.includes('/') && !path.isAbsolute(program))) return false;
  const name = path.basename(program).replace(/\.exe$/, '');
  // bash's `printf -v` assigns a variable, which may be `PATH`.
  if (HARMLESS.has(name)) return !(name === 'printf' && args[0]?.startsWith('-v'));
  if (!args.every(isKnown)) return false;
  if (/(^|-)pkg-?conf(ig)?$/.test(name)) return isPkgConfigQuery(args);
  if (/.[-_]config(-[\d.]+)?$/.test(name)) return isLibraryQuery(name, args);
  const tool = toolOf(program);
  if (tool) return isToolQuery(tool, words);
  const plain = /-(nm|objdump|readelf)$/.exec(name)?.[1] ?? name;
  return Object.hasOwn(GUARDED, plain) && (GUARDED[plain]?.(args) ?? false);
}
