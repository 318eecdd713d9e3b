import { UserError } from '../../basics/user-error';
import { identifierOf } from '../../messages/source-search';
import type { SymbolUse } from '../../protocol';
import type { BinarySymbol } from '../../toolchain/symbols';
import type { Project } from '../../workspace/project';
import { qualifiedNameOf } from './declarations';
import { Inventory } from './inventory';

const ROLE_ORDER: SymbolUse['role'][] = ['strong', 'weak', 'local', 'undefined'];
/** Finding a place reads sources, and `printf` has a user in nearly every object. */
const MOST_PLACES = 500;

function matches({ name, demangled }: BinarySymbol, query: string): boolean {
  const qualified = qualifiedNameOf(demangled);
  // A static variable inside a function is `name.0` to gcc.
  return [name.replace(/\.\d+$/, ''), demangled, qualified].includes(query) || qualified.endsWith(`::${query}`);
}

/** Where the project's objects and libraries define and use a symbol: `go`, `n::go`, `n::go(int)` or a mangled name. */
export async function findSymbol(project: Project, symbol: string): Promise<SymbolUse[]> {
  const inventory = new Inventory(project.host, project.model());
  const query = symbol.trim();
  const files = inventory.binaries();
  if (files.length === 0) throw new UserError('The project has no objects or libraries to search. Build it first.');
  const word = identifierOf(query) ?? '';
  const { symbols, failure } = await inventory.symbolsOf(
    files,
    undefined,
    (name) => name.includes(word) || name.startsWith('_Z'),
  );
  if (failure) throw new UserError(failure);
  return symbols
    .filter((found) => matches(found, query))
    .sort((one, other) => ROLE_ORDER.indexOf(one.role) - ROLE_ORDER.indexOf(other.role))
    .map(({ demangled, file, member, role }, index) => {
      const question = {
        symbol: demangled,
        role: role === 'undefined' ? 'use' : 'definition',
        directory: project.directory,
      } as const;
      const place = index < MOST_PLACES ? inventory.sites.resolve({ file, member }, question).place : undefined;
      return { symbol: demangled, file, role, ...(member && { member }), ...(place && { place }) };
    });
}
