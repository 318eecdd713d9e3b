import path from 'node:path';
import { isInstalled } from '../host/paths';
import type { CompileCommand } from './commands';
import { standaloneArguments } from './environment';
import { argumentsOf, valuesOf } from './options';

/** Where `#include` looks, in order, apart from the includer's own folder and the system's. */
export function includeFoldersOf(command: CompileCommand): string[] {
  const args = argumentsOf(standaloneArguments(command));
  return ['-iquote', '-I', '-isystem', '-idirafter']
    .flatMap((option) => valuesOf(args, option))
    .map((folder) => path.resolve(command.directory, folder));
}

/** The folders that a command marks as the system's, and that are none of the system's. `-MM` leaves out their headers. */
export function ownSystemFoldersOf(command: CompileCommand, project: string): string[] {
  const args = argumentsOf(standaloneArguments(command));
  return ['-isystem', '-idirafter']
    .flatMap((option) => valuesOf(args, option))
    .map((folder) => path.resolve(command.directory, folder))
    .filter((folder) => !isInstalled(folder + path.sep, project));
}

/** Has the compiler list a source's headers. nvcc knows no `-MG`, so it fails at a header that is missing. */
export function scanArguments(command: CompileCommand, project: string): string[] {
  const listing = ownSystemFoldersOf(command, project).length > 0 ? '-M' : '-MM';
  return /nvcc(\.exe)?$/.test(command.arguments[0] ?? '') ? [listing, '-w'] : [listing, '-MG', '-w'];
}

/** A file's preprocessor lines, and the comment marks that could hide them. Nothing else decides what it includes. */
export function preprocessorLines(text: string): string[] {
  const joined = text.replace(/\\\r?\n/g, '');
  const lines: string[] = [];
  const token =
    /\/\*[^]*?(?:\*\/|$(?![^]))|\/\/[^\n]*|R"([^\s()\\]{0,16})\([^]*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  const code = joined.replace(token, (found) => (found.startsWith('/') ? ' ' : found.startsWith('R') ? '""' : found));
  for (const [line] of code.matchAll(/^[ \t\f\v\ufeff]*#.*|_Pragma\s*\(.*/gm)) lines.push(line.trim());
  return lines;
}

/** The names in a file's `#include` lines, with the lines that they stand on. */
export function includedNames(text: string): { name: string; line: number }[] {
  return text.split('\n').flatMap((content, index) => {
    const name = /^\s*#\s*(?:include|include_next|import)\s*["<]([^">]+)/.exec(content)?.[1];
    return name ? [{ name, line: index + 1 }] : [];
  });
}
