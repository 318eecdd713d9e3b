/** Wrappers as scripts of `sh`, which start faster than Node does. */
import { ask } from '../../make/expand/ask';
import { exportedValue } from '../../make/expand/environment';
import type { Make } from '../../make/state';
import { quoteWord } from '../../shell/interpreter';
import { SCRIPT_TO_OPTIMISE, type Adjustment } from '../../toolchain/adjustment';
import { isStripProgram, scriptWithoutStripping } from '../../toolchain/stripping';
import { isLauncher } from '../../toolchain/tools';
import type { WrapperForm, Wrapped } from './form';

/**
 * A wrapper leaves `PATH`, so that it calls the real program and no launcher calls it again. Outside its own build it
 * changes nothing, in case a recipe has written its path into a file or has left a watcher running.
 */
function opening(program: string): string {
  return [
    '#!/bin/sh',
    'here=:${0%/*}: PATH=:$PATH:',
    'while case $PATH in *"$here"*) ;; *) false ;; esac; do PATH=${PATH%%"$here"*}:${PATH#*"$here"}; done',
    'PATH=${PATH#:}; PATH=${PATH%:}',
    `[ "$here" = ":$MAKEWRIGHT_WRAPPERS:" ] && [ -d "$MAKEWRIGHT_BUILD" ] || exec ${quoteWord(program)} "$@"\n`,
  ].join('\n');
}

function compilerScript(program: string, { flags, keepsSymbols, optimises, launcher }: Adjustment): string {
  const command = [...(launcher && !isLauncher(program) ? launcher.split(/\s+/) : []), program]
    .map(quoteWord)
    .join(' ');
  return [
    // A launcher that is only asked for its statistics takes no compiler flags.
    ...(isLauncher(program) ? [`case $1 in -[sz]|--*) exec ${command} "$@" ;; esac`] : []),
    ...(keepsSymbols ? [scriptWithoutStripping(program)] : []),
    ...(optimises ? [SCRIPT_TO_OPTIMISE] : []),
    '[ ! -w "$MAKEWRIGHT_JOB.start" ] || : >"$MAKEWRIGHT_JOB.wrapped"',
    `exec ${command} "$@" ${flags.map(quoteWord).join(' ')}\n`,
  ].join('\n');
}

/** With `-o`, the copy must still be made. */
const STRIP_SCRIPT = `input= output=
while [ $# -gt 0 ]; do case $1 in -o) output=$2; shift ;; -[RKN]) shift ;; -*) ;; *) input=$1 ;; esac; shift; done
[ -z "$output" ] || [ "$output" = "$input" ] || exec cp "$input" "$output"
`;

/** What may stand before a program that is started. Anywhere else its path is only text, which may go into a file. */
const BEFORE_A_PROGRAM =
  '^|[;&|({`]|(^|[[:space:]])(then|do|else|if|!|exec|time|nice|env|--mode=[a-z]+|[^[:space:]]*/(depcomp|compile))[[:space:]]';
const ASSIGNMENTS = '[[:space:]@]*([A-Za-z_][A-Za-z0-9_]*=[^[:space:]]*[[:space:]]+)*';

/** Replaces each program that a line names by its path with its wrapper. */
function preludeFor(byPath: readonly Wrapped[]): string {
  const escape = (text: string): string => text.replace(/[#.*+?(){|[^$\\]/g, '\\$&');
  const edits = byPath.map(({ program, name }) => {
    const pattern = `((${BEFORE_A_PROGRAM})${ASSIGNMENTS})["']?${escape(program)}["']?[[:space:]]`;
    return `-e ${quoteWord(`s#${pattern}#\\1"$MAKEWRIGHT_WRAPPERS"/${name} #g`)}`;
  });
  const names = byPath.map(({ program }) => `*${quoteWord(program)}*`).join('|');
  const rewriting = `case $makewright_line in ${names}) makewright_line=$(printf '%s\\n' "$makewright_line" | command -p sed -E ${edits.join(' ')}) ;; esac`;
  return [
    '[ -z "${MAKEWRIGHT_WRAPPERS-}" ] || {',
    'PATH=$MAKEWRIGHT_WRAPPERS:$PATH',
    ...(edits.length > 0 ? [rewriting] : []),
    '}',
  ].join('\n');
}

/** `offPath` are the programs that a recipe starts with a `PATH` of its own. */
export function posixWrappers(
  make: Make,
  wrapped: readonly Wrapped[],
  offPath: ReadonlySet<string>,
  hasWhich: boolean,
): WrapperForm {
  const files: WrapperForm['files'] = wrapped.map(({ program, name, change }) => [
    name,
    opening(program) + (isStripProgram(program) ? STRIP_SCRIPT : compilerScript(program, change)),
  ]);
  // A recipe that asks where the compiler is gets the real one.
  if (hasWhich) files.push(['which', `${opening('which')}exec which "$@"\n`]);
  const byPath = wrapped.filter(({ name, program }) => name !== program || offPath.has(program));
  const recipePath = ask(make, {}, () => exportedValue(make, 'PATH') ?? '').value;
  const needsShell = byPath.length > 0 || !recipePath.startsWith(make.invocation.environment.PATH ?? '');
  return { wrapped, files, prelude: needsShell ? preludeFor(byPath) : '', rules: () => '' };
}
