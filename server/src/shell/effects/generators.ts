/** The programs that make one file of another, and those that unpack. */
import path from 'node:path';
import { doing, withUsage, type Effects, type EffectsRow, type Table } from './types';

const generating = (reads: readonly string[], writes: readonly string[], more?: Partial<Effects>): Effects =>
  doing('generates', { reads, writes, readsInput: reads.length === 0, ...more });

/** Without an output, it changes its files where they are. */
function stripping(inputs: readonly string[], output: string | undefined): Effects {
  if (output === undefined || inputs.includes(output)) return doing('generates', { reads: inputs, updates: inputs });
  return generating(inputs, [output], { copies: inputs.map((from) => ({ from, to: output })) });
}

/** For a program with too many options to list: it may read whatever it names, and writes what follows this option. */
function writingAfter(option: RegExp, byDefault?: string[]): EffectsRow {
  return (args) => {
    const writes = args.flatMap((arg, index) => {
      const attached = arg.replace(option, '');
      return attached === arg ? [] : attached.replace(/^=/, '') || (args[index + 1] ?? []);
    });
    const consults = args.flatMap((arg) => (arg.startsWith('-') || writes.includes(arg) ? [] : { pattern: arg }));
    if (writes.length === 0 && !byDefault) return undefined;
    return doing('generates', { consults, writes: writes.length > 0 ? writes : byDefault });
  };
}

function parserGenerator(isYacc: boolean): EffectsRow {
  return withUsage(
    `-dltvyk -obpLS: -WH? --output: --defines? --header? --yacc --debug --verbose --no-lines --locations --name-prefix:
    --file-prefix: --report: --warnings? -D: --define:`,
    ({ operands, has, valuesOf }) => {
      const { name, ext } = path.parse(operands[0] ?? '');
      const asYacc = isYacc || has('-y', '--yacc');
      const prefix = valuesOf('-b', '--file-prefix')[0] ?? (asYacc ? 'y' : name);
      const [output = `${prefix}.tab${asYacc ? '.c' : ext.replaceAll('y', 'c')}`] = valuesOf('-o', '--output');
      // The grammar itself may ask for the header.
      const header = output.replace(/\.c\w*$/, (suffix) => suffix.replaceAll('c', 'h'));
      return generating(operands, [output, valuesOf('-H', '--defines', '--header').find(Boolean) ?? header]);
    },
  );
}

function compressor(suffix: string): EffectsRow {
  return withUsage('-cfknqv -# -T: --stdout --force --keep --no-name --best --quiet', ({ operands, has }) => {
    const files = has('-c', '--stdout') ? [] : operands;
    const writes = files.map((file) => file + suffix);
    const needsAbsent = has('-f', '--force') ? [] : writes;
    return generating(operands, writes, { removes: has('-k', '--keep') ? [] : files, needsAbsent });
  });
}

/** Its first word holds options even without a dash. */
const tar: EffectsRow = ([first = '', ...rest]) => {
  const words = [first.replace(/^(?!-)/, '-'), ...rest];
  if (words.some((word) => /^(-[a-zA-Z]*x[a-zA-Z]*|--extract|--get)$/.test(word))) return doing('unpacks');
  return withUsage(
    '-czjJavh -f: --create --gzip --file: --exclude: --owner: --group:',
    ({ operands, has, valuesOf }) =>
      has('-c', '--create')
        ? doing('generates', {
            consults: operands.map((pattern) => ({ pattern, deep: true })),
            writes: valuesOf('-f', '--file'),
          })
        : undefined,
  )(words);
};

const dd: EffectsRow = (args) => {
  const valuesOf = (name: string): string[] =>
    args.flatMap((arg) => (arg.startsWith(`${name}=`) ? arg.slice(name.length + 1) : []));
  const keepsRest = valuesOf('seek').length > 0 || valuesOf('conv').some((ways) => ways.includes('notrunc'));
  return generating(valuesOf('if'), keepsRest ? [] : valuesOf('of'), { updates: keepsRest ? valuesOf('of') : [] });
};

/** A cross toolchain has these with a prefix. */
export const BINARY_UTILITIES: Table = {
  ranlib: withUsage('-DUtc', ({ operands }) => stripping(operands, undefined)),
  strip: withUsage(
    `-sSgdxXpvDUur -oRKN: --strip-all --strip-debug --strip-unneeded --only-keep-debug --remove-section: --keep-symbol:
    --strip-symbol: --discard-all --discard-locals --preserve-dates --keep-file-symbols`,
    ({ operands, valuesOf }) => stripping(operands, valuesOf('-o')[0]),
  ),
  objcopy: withUsage(
    `-SgxXpvwDU -IOFBRjKNGLWbi: --strip-all --strip-debug --strip-unneeded --only-keep-debug --input-target: --output-target:
    --binary-architecture: --remove-section: --only-section: --add-gnu-debuglink: --gap-fill: --pad-to: --set-section-flags:
    --change-section-lma: --change-section-address: --change-addresses: --rename-section: --no-change-warnings --add-section:
    --redefine-sym: --prefix-symbols: --keep-global-symbol: --localize-hidden --weaken --set-start: --srec-forceS3
    --compress-debug-sections? --discard-all --wildcard`,
    ({ operands }) => stripping(operands.slice(0, 1), operands[1]),
  ),
  windres: writingAfter(/^(-o|--output\b(?!-))/),
};

export const GENERATORS: Table = {
  bison: parserGenerator(false),
  'yacc byacc': parserGenerator(true),
  'flex lex': withUsage(
    '-tvnilLsdBIwp78+ -C? -oP: --outfile: --header-file: --prefix: --stdout --noline --nounistd --reentrant --debug',
    ({ operands, has, valuesOf }) => {
      const [output = `lex.${valuesOf('-P', '--prefix')[0] ?? 'yy'}.c`] = valuesOf('-o', '--outfile');
      return generating(operands, [...(has('-t', '--stdout') ? [] : [output]), ...valuesOf('--header-file')]);
    },
  ),
  xxd: withUsage('-iprubeC -cglsn:', ({ operands }) => generating(operands.slice(0, 1), operands.slice(1))),
  'wayland-scanner': withUsage('-cs', ({ operands }) => generating(operands.slice(1, 2), operands.slice(2))),
  'gperf m4 hexdump base64': writingAfter(/^--output-file/, []),
  're2c help2man moc rcc uic': writingAfter(/^(-o|--output\b)/, []),
  'nasm yasm ragel msgfmt dsymutil mkisofs genisoimage xorriso grub-mkrescue grub2-mkrescue':
    writingAfter(/^(-o|--output\b)/),
  gzip: compressor('.gz'),
  bzip2: compressor('.bz2'),
  xz: compressor('.xz'),
  tar,
  dd,
  'unzip gunzip bunzip2 unxz 7z cpio patch quilt wget curl svn hg rsync': () => doing('unpacks'),
  // These are the forms that are no queries.
  git: () => doing('unpacks'),
  'sed gsed': withUsage('-nErsz -i? -ef: --in-place? --expression:', ({ operands, has }) =>
    has('-i', '--in-place')
      ? doing('generates', { updates: operands.slice(has('-e', '-f', '--expression') ? 0 : 1) })
      : undefined,
  ),
};
