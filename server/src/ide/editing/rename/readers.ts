/** The programs that may know a name, where no evaluation can follow. */
import path from 'node:path';
import { escapeRegExp } from '../../../basics/text';
import { inRecipe } from '../../../edit/proof/compare';
import { exportedValue } from '../../../make/expand/environment';
import type { Location } from '../../../make/location';
import type { Step } from '../../../model/steps';
import type { WorkspaceFiles } from '../../../model/workspace-files';
import { quoteWord } from '../../../shell/interpreter';
import { kindOfScript } from '../../../shell/script-kind';
import type { Renaming } from './renaming';

/** A larger file is a compiled program. */
const LARGEST_SCRIPT_BYTES = 1024 * 1024;

/** A program that we know nothing of may read any variable. One that we know must be told its name. */
export function mayRead(renaming: Renaming, script: string): boolean {
  return kindOfScript(script).opaque || renaming.pattern('(?:printenv|ENVIRON|getenv)\\b.*').test(script);
}

/** Refuses if a step's commands get the variable under another name, and one of them may look for it. */
export function checkReaders(renaming: Renaming, before: Step, after: Step): void {
  const valueIn = ({ job }: Step, name: string): string | undefined =>
    inRecipe(job, () => exportedValue(job.make, name));
  const { from, to } = renaming;
  if ([from, to].every((name) => valueIn(before, name) === valueIn(after, name))) return;
  const refersTo = (text: string | undefined, name: string): boolean =>
    text?.match(renaming.pattern('\\$(?:\\{#?)?', '', 'g'))?.includes(name) ?? false;
  for (const [index, command] of before.commands.entries()) {
    const place = renaming.at(command.line.location);
    if (refersTo(command.text, to) || refersTo(after.commands[index]?.text, from))
      renaming.refuse(`the shell at ${place} would read another value`);
    const followed = new Set(before.subMakes.flatMap(({ call, instance }) => (instance ? [call] : [])));
    const calls = before.calls.filter((call) => call.command === command);
    const others = calls.filter((call) => !followed.has(call));
    const scripts = others.map(({ words, libtool }) => libtool ?? words.map(quoteWord).join(' '));
    const reader = others[scripts.findIndex((script) => mayRead(renaming, script))];
    if (reader ?? (others.length === calls.length && mayRead(renaming, command.text))) {
      const program = reader?.words.slice(0, 2).join(' ') ?? 'the command';
      renaming.refuse(`it is exported, and ${program} at ${place} may read it by this name`);
    }
  }
}

/** Refuses a command such as `grep ^VERSION Makefile`, which looks for the name in the text that is edited. */
export function checkSearch(
  renaming: Renaming,
  edited: string[],
  command: string,
  location: Location | undefined,
): void {
  const searches = /\b([ef]?grep|sed|[gm]?awk|perl)\b/.test(command) && renaming.pattern().test(command);
  if (searches && edited.some((file) => command.includes(path.basename(file))))
    renaming.refuse(`the command at ${renaming.at(location)} looks for it in the makefile's text`);
}

/** Refuses if a recipe starts a script that gives the name to make. */
export function checkScripts(renaming: Renaming, files: WorkspaceFiles, steps: readonly Step[]): void {
  const name = `(?<![\\w./-])${escapeRegExp(renaming.from)}`;
  const handsOver = new RegExp(
    renaming.targetDirectory === undefined
      ? `^[^#\\n]*(${name}=.*\\bg?make\\b|\\bg?make\\b.*${name}=)`
      : `^[^#\\n]*\\b(g?make|MAKE)\\b.*${name}(?![\\w./=-])`,
    'm',
  );
  const seen = new Set<string>();
  for (const { words, directory, tools, command } of steps.flatMap(({ calls }) => calls)) {
    const [program = '', ...args] = words;
    const isInterpreter = /(^|\/)((ba|da|z|k)?sh|python[\d.]*|perl|ruby|node|source|\.)$/.test(program);
    const script = isInterpreter ? args.find((arg) => !arg.startsWith('-')) : program;
    const file = script === undefined || tools.length > 0 ? undefined : path.resolve(directory, script);
    if (file === undefined || seen.has(file)) continue;
    seen.add(file);
    const text = (files.status(file)?.size ?? Infinity) <= LARGEST_SCRIPT_BYTES ? (files.readText(file) ?? '') : '';
    if (!text.includes('\0') && handsOver.test(text.replaceAll('\\\n', ' ')))
      renaming.refuse(`${script}, which ${renaming.at(command.line.location)} starts, gives it to make`);
  }
}
