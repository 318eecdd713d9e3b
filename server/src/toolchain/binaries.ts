/** What object files and archives say of themselves, where nm does not tell. */

const ELF_MAGIC = '\x7fELF';
const ARCHIVE_MAGIC = '!<arch>\n';
const MEMBER_HEADER = 60;
const OCCUPIES_MEMORY = 2;
const SYMBOL_TABLE = 2;
/** The offsets of the fields that differ between the two classes of ELF, and the width of an address. */
const LAYOUTS = {
  32: { width: 4, table: 0x20, entrySize: 0x2e, offset: 0x10, symbol: { length: 16, size: 8, section: 14 } },
  64: { width: 8, table: 0x28, entrySize: 0x3a, offset: 0x18, symbol: { length: 24, size: 16, section: 6 } },
};
const MACHINES: Record<number, string> = {
  3: '32-bit x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: '64-bit PowerPC',
  40: '32-bit ARM',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  183: 'AArch64',
  243: 'RISC-V',
};
const MACH_O = /^(c[ef]faedfe|feedfac[ef]|cafebabe)/;
const MACH_O_SEGMENT = 0x19;
/** By the first bytes, in hexadecimal. */
const FORMATS: [RegExp, string][] = [
  [/^cffaedfe07/, 'macOS on x86-64'],
  [/^cffaedfe0c/, 'macOS on arm64'],
  [MACH_O, 'macOS (Mach-O)'],
  [/^(6486|4c01|64aa|4d5a)/, 'Windows (COFF)'],
  [/^0061736d/, 'WebAssembly'],
  [/^(4243c0de|dec0170b)/, "LLVM's link-time optimiser"],
];

export interface Section {
  name: string;
  size: number;
  /** Its functions and variables, with their mangled names. */
  symbols: { name: string; size: number }[];
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
const isElf = (file: Buffer): boolean => file.toString('latin1', 0, 4) === ELF_MAGIC;

function numberIn(file: Buffer, at: number, width: number): number {
  const field = Buffer.from(file.subarray(at, at + width));
  return (file[5] === 1 ? field.reverse() : field).reduce((value, byte) => value * 256 + byte, 0);
}

/** An archive's members without its indexes. Any other file is its own only member. */
export function membersOf(bytes: Uint8Array): Buffer[] {
  const file = bufferOf(bytes);
  if (file.toString('latin1', 0, ARCHIVE_MAGIC.length) !== ARCHIVE_MAGIC) return [file];
  const members: Buffer[] = [];
  for (let at = ARCHIVE_MAGIC.length; at + MEMBER_HEADER <= file.length;) {
    const header = file.toString('latin1', at, (at += MEMBER_HEADER));
    const size = Math.abs(parseInt(header.slice(48, 58))) || 0;
    // BSD's ar puts a long name in front of the content.
    const nameLength = Number(/^#1\/(\d+)/.exec(header)?.[1] ?? 0);
    const name = nameLength > 0 ? file.toString('latin1', at, at + nameLength) : header;
    if (!/^(\/[/ ]|\/SYM64|__\.SYMDEF)/.test(name)) members.push(file.subarray(at + nameLength, at + size));
    at += size + (size % 2);
  }
  return members;
}

/** What the code is for, as in "built for …". Nothing for what is no object at all. */
export function platformOf(bytes: Uint8Array): string | undefined {
  const file = bufferOf(bytes);
  if (!isElf(file)) return FORMATS.find(([magic]) => magic.test(file.toString('hex', 0, 5)))?.[1];
  const machine = numberIn(file, 18, 2);
  return MACHINES[machine] ?? `the ELF machine ${machine}`;
}

/** The formats that put an underscore before every C name. */
export function underscoredFormat(bytes: Uint8Array): 'Mach-O' | 'COFF' | undefined {
  const [file = Buffer.alloc(0)] = membersOf(bytes);
  const magic = file.toString('hex', 0, 4);
  // Only Apple's bitcode has a wrapper, and `--- ` starts the text that stands for a library in its SDK.
  if (MACH_O.test(magic) || ['dec0170b', '2d2d2d20'].includes(magic)) return 'Mach-O';
  const header = magic.startsWith('4d5a') && file.length >= 0x40 ? file.readUInt32LE(0x3c) + 4 : 0;
  return file.toString('hex', header, header + 2) === '4c01' ? 'COFF' : undefined;
}

/** Those of a 64-bit object, without their symbols. */
function machOSections(file: Buffer): Section[] {
  const read = (at: number): number => (at + 4 <= file.length ? file.readUInt32LE(at) : 0);
  const sections: Section[] = [];
  for (let at = 32, left = read(16); left > 0 && at < file.length; left--, at += read(at + 4) || file.length) {
    const end = read(at) === MACH_O_SEGMENT ? Math.min(at + read(at + 4), file.length) : at;
    for (let entry = at + 72; entry < end; entry += 80) {
      const [name = '', segment] = [entry, entry + 16].map(
        (start) => file.toString('latin1', start, start + 16).split('\0')[0],
      );
      if (segment !== '__DWARF' && segment !== '__LD') sections.push({ name, size: read(entry + 40), symbols: [] });
    }
  }
  return sections;
}

/** The sections that an ELF or Mach-O object puts into memory. nm does not show those that have no symbol. */
export function loadedSections(bytes: Uint8Array): Section[] | undefined {
  const file = bufferOf(bytes);
  if (!isElf(file)) return file.toString('hex', 0, 4) === 'cffaedfe' ? machOSections(file) : undefined;
  const { width, symbol, ...layout } = LAYOUTS[file[4] === 1 ? 32 : 64];
  const read = (at: number, length = width): number => numberIn(file, at, length);
  const [entrySize = 0, count = 0, namesIndex = 0] = [0, 2, 4].map((step) => read(layout.entrySize + step, 2));
  const entries = Array.from({ length: count }, (_, index) => read(layout.table) + index * entrySize);
  const nameIn = (table: number, at: number): string => {
    const start = read((entries[table] ?? 0) + layout.offset) + read(at, 4);
    return file.toString('latin1', start, file.indexOf(0, start));
  };
  const sizeOf = (entry: number): number => read(entry + layout.offset + width);
  const sections = entries.map((entry): Section => ({
    name: nameIn(namesIndex, entry),
    size: sizeOf(entry),
    symbols: [],
  }));
  for (const table of entries.filter((entry) => read(entry + 4, 4) === SYMBOL_TABLE)) {
    const [first, names] = [read(table + layout.offset), read(table + layout.offset + 2 * width, 4)];
    for (let at = first; at < Math.min(first + sizeOf(table), file.length); at += symbol.length) {
      const size = read(at + symbol.size);
      if (size > 0) sections[read(at + symbol.section, 2)]?.symbols.push({ name: nameIn(names, at), size });
    }
  }
  return sections.filter((_, index) => read((entries[index] ?? 0) + 8) & OCCUPIES_MEMORY);
}

/** Undefined for a Mach-O program, whose debug information stays in its objects, and for what cannot be read. */
export function hasDebugSection(bytes: Uint8Array | undefined): boolean | undefined {
  const file = bytes && bufferOf(bytes);
  if (!file || !/^(7f454c46|4d5a|213c6172)/.test(file.toString('hex', 0, 4)) || underscoredFormat(file) === 'Mach-O')
    return undefined;
  return file.lastIndexOf('debug_info\0') >= 0;
}

const MEMBER_HEADER_BYTES = 60;

/** Of an archive, without its index and its table of names. Undefined for a thin one, and for any other file. */
export function countMembers(content: Uint8Array = new Uint8Array()): number | undefined {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  if (bytes.toString('latin1', 0, 8) !== '!<arch>\n') return undefined;
  let count = 0;
  for (let at = 8; at + MEMBER_HEADER_BYTES <= bytes.length;) {
    const head = bytes.toString('latin1', at, at + MEMBER_HEADER_BYTES + '__.SYMDEF'.length);
    const size = Number(head.slice(48, 58));
    if (!(size >= 0)) return undefined;
    if (!/^\/[ /S]/.test(head) && !head.includes('__.SYMDEF')) count++;
    at += MEMBER_HEADER_BYTES + size + (size % 2);
  }
  return count;
}
