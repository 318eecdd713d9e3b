/** Guesses at declarations and definitions in C or C++ text. An edit that rests on them is proven with the compiler. */
import { identifierOf, offsetsOfWord, type SearchedSource } from '../../messages/source-search';
import type { Span } from '../../syntax/source';

export const CXX_NAME = /\.(?:cc|cp|cpp|cxx|c\+\+|C|mm|hh|hpp|hxx)$/;

export interface Declaration {
  /** Of the name. */
  offset: number;
  /** Of the whole statement. `end` is at its `;` or its last `}`. */
  start: number;
  end: number;
  /** The code before the name, such as `static const char *`. */
  specifiers: string;
  /** With its namespaces and classes, but no anonymous namespace. */
  qualifiedName: string;
  /** Where the qualified name starts. */
  nameStart: number;
  /** Between the brackets. Absent for a variable. */
  parameters?: Span;
  isDefinition: boolean;
  inClass: boolean;
  inAnonymousNamespace: boolean;
  hasCLinkage: boolean;
}

const SCOPE_HEAD =
  /\b(namespace|class|struct|union|enum)\b(?:\s+\w+(?=\s+(?!final\b)\w))*\s*([\w:]*?)\s*(?:final\s*)?(?::(?!:)[^]*)?$/;
const C_LINKAGE = /\bextern\s*"C"/;

function statementStart(code: string, offset: number): number {
  const after = Math.max(...[';', '{', '}'].map((mark) => code.lastIndexOf(mark, offset - 1))) + 1;
  return after + (/^\s*(?:(?:public|protected|private)\s*:\s*)*/.exec(code.slice(after, offset))?.[0].length ?? 0);
}

function withoutArguments(text: string): string {
  let flat = text;
  for (let previous = ''; previous !== flat; flat = flat.replace(/<[^<>]*>/g, '')) previous = flat;
  return flat;
}

/** The parts between the commas that no bracket holds. */
export function splitParameters(list: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of list) {
    depth += Number('<({['.includes(character)) - Number('>)}]'.includes(character));
    if (character === ',' && depth === 0) parts.push('');
    else parts.push(`${parts.pop()}${character}`);
  }
  return /^\s*(?:void\s*)?$/.test(list) ? [] : parts.map((part) => part.trim());
}

/** What stands before each curly bracket that is open at `offset`, outermost first. Nothing inside round ones. */
function scopeHeads(source: SearchedSource, offset: number): { code: string; text: string }[] | undefined {
  const open = [...source.closing].filter(([from, to]) => from >= 0 && from < offset && offset < to);
  if (open.some(([from]) => source.code[from] === '(')) return undefined;
  return open
    .map(([from]) => from)
    .sort((one, other) => one - other)
    .map((from) => {
      const start = statementStart(source.code, from);
      return { code: source.code.slice(start, from).trim(), text: source.text.slice(start, from) };
    });
}

function declarationAt(source: SearchedSource, word: string, offset: number): Declaration | undefined {
  const { code } = source;
  const heads = scopeHeads(source, offset);
  const start = statementStart(code, offset);
  const before = code.slice(start, offset);
  const next = /^\s*([(=;,[{])/.exec(code.slice(offset + word.length, offset + word.length + 80));
  if (
    !heads ||
    !next ||
    /\btypedef\b|\busing\b|=[^,]*$|\b(?:struct|class|enum|union)\s+$/.test(withoutArguments(before))
  )
    return undefined;
  const scopes = heads.filter((head) => head.code !== 'extern').map((head) => SCOPE_HEAD.exec(head.code));
  if (scopes.includes(null)) return undefined;

  const qualifier = /(?:\w+(?:<(?:[^<>]|<[^<>]*>)*>)?\s*::\s*)*~?$/.exec(before)?.[0] ?? '';
  const specifiers = before.slice(0, before.length - qualifier.length);
  const opening = next[1] === '(' ? offset + word.length + next[0].length - 1 : undefined;
  const body = source.functions.find((found) => found.start === offset);
  const inClass = scopes.some((scope) => scope?.[1] !== 'namespace');
  const isVariableDefinition = !inClass && (!/\bextern\b/.test(specifiers) || next[1] === '=');
  return {
    offset,
    start,
    end: body?.end ?? code.indexOf(';', offset),
    specifiers,
    qualifiedName: [
      ...scopes.flatMap((scope) => scope?.[2] || []),
      withoutArguments(qualifier).replace(/\s/g, '') + word,
    ].join('::'),
    nameStart: offset - qualifier.length,
    parameters: opening ? { start: opening + 1, end: source.closing.get(opening) ?? opening + 1 } : undefined,
    isDefinition: opening ? body !== undefined : isVariableDefinition,
    inClass,
    inAnonymousNamespace: scopes.some((scope) => scope?.[1] === 'namespace' && !scope[2]),
    hasCLinkage: [...heads.map((head) => head.text), source.text.slice(start, offset)].some((text) =>
      C_LINKAGE.test(text),
    ),
  };
}

export function declarationsNamed(source: SearchedSource, word: string): Declaration[] {
  return offsetsOfWord(source.code, word)
    .filter((offset) => !source.functions.some(({ start, end }) => offset > start && offset < end))
    .flatMap((offset) => declarationAt(source, word, offset) ?? []);
}

/** `n::D::go` for `n::D::go[abi:cxx11](int) const`. */
export function qualifiedNameOf(symbol: string): string {
  return symbol.replace(/\(anonymous namespace\)::|\[abi:\w+\]/g, '').replace(/\(.*$/, '');
}

/** As a definition spells it: `n::D::go` for `int n::D<int>::go<char>(char)`. */
export function writtenNameOf(symbol: string): string {
  const isTemplate = symbol.includes('<') && !symbol.includes(' for ');
  return isTemplate ? qualifiedNameOf(withoutArguments(symbol)).replace(/^.*[\s*&]/, '') : qualifiedNameOf(symbol);
}

/** The types of a demangled function's parameters. */
export function parametersOf(symbol: string): string[] | undefined {
  const list = /\((.*)\)/.exec(symbol.replaceAll('(anonymous namespace)', ''))?.[1];
  return list === undefined ? undefined : splitParameters(list);
}

/** What declares or defines a demangled symbol. Overloads are told apart only by how many parameters they have. */
export function declarationsOf(source: SearchedSource, symbol: string): Declaration[] {
  const name = writtenNameOf(symbol);
  const count = parametersOf(symbol)?.length;
  return declarationsNamed(source, identifierOf(symbol) ?? '').filter(
    ({ qualifiedName, parameters }) =>
      // After `using namespace`, a member's definition leaves out the namespace.
      (qualifiedName === name || (qualifiedName.includes('::') && name.endsWith(`::${qualifiedName}`))) &&
      (count === undefined ||
        (parameters && splitParameters(source.code.slice(parameters.start, parameters.end)).length === count)),
  );
}

/** The first virtual function that is neither pure nor defined in the class. Its object file holds the vtable. */
export function keyFunctionOf(source: SearchedSource, className: string): Declaration | undefined {
  const name = identifierOf(className) ?? '';
  const members = [...source.code.matchAll(/\bvirtual\b|\b(?:override|final)\b/g)].flatMap(({ index }) => {
    const start = statementStart(source.code, index);
    const statement = /^[^;{}]*;/.exec(source.code.slice(start, start + 2000))?.[0] ?? '';
    const member = /(\w+)\s*\(/.exec(statement);
    if (!member?.[1] || /=\s*(?:0|default|delete)\s*;$|\binline\b/.test(statement)) return [];
    return declarationAt(source, member[1], start + member.index) ?? [];
  });
  return members.find(({ qualifiedName }) => qualifiedName.split('::').at(-2) === name);
}
