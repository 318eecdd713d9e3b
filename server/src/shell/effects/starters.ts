/** The programs that start another one: interpreters, debuggers and their kind. */
import path from 'node:path';

/** They start a program that is named somewhere among their arguments. */
const WRAPPER =
  /^(valgrind|drmemory|leaks|g?timeout|[sl]trace|perf|heaptrack|kcov|rr|gdb|cgdb|ddd|lldb|gdbserver|sudo|doas|fakeroot|setsid|setarch|taskset|numactl|chrt|ionice|rlwrap|unbuffer|xvfb-run|mpirun|mpiexec|g?libtool)(\.exe)?$/;
const DEBUGGER = /^(gdb|cgdb|ddd|lldb)(\.exe)?$/;
const INTERPRETER = /^((ba|da|z|k)?sh|python[\d.]*|perl|ruby|node|tclsh[\d.]*|lua[\d.]*|expect|bats|qemu-\w+|wine\d*)$/;
/** They find their tests by themselves. */
const TEST_RUNNER = /^(py\.?test(-3)?|prove|ctest|runtest|tox|cram|bats|python[\d.]* -m|(go|cargo|npm) test)( |$)/;
/** autotools' own scripts, which a project carries but did not write. */
const OF_AUTOTOOLS = /^(configure|config\.status|libtool|install-sh|mkinstalldirs|missing|test-driver)$/;

export const isInterpreter = (word: string): boolean => INTERPRETER.test(path.basename(word));
export const isOfAutotools = (script: string): boolean => OF_AUTOTOOLS.test(path.basename(script));

export function isTestRunner([program = '', ...args]: readonly string[]): boolean {
  return TEST_RUNNER.test([path.basename(program), ...args].join(' '));
}

/** The words from the first one on that passes the test, if that is the command itself or stands behind a wrapper. */
export function behindWrappers(words: readonly string[], test: (word: string) => boolean): string[] | undefined {
  const [first = '', second = ''] = words;
  if (test(first)) return [...words];
  const name = path.basename(/(^|\/)libtool$/.test(second) ? second : first);
  const start = WRAPPER.test(name) ? words.findIndex((word, index) => index > 0 && test(word)) : -1;
  if (start < 0) return undefined;
  const [program = '', ...rest] = words.slice(start);
  if (!DEBUGGER.test(name) || words.slice(0, start).some((word) => /^(--?args|--)$/.test(word)))
    return [program, ...rest];
  // What follows the program is the debugger's own.
  return [program, ...(rest.includes('--') ? rest.slice(rest.indexOf('--') + 1) : [])];
}

/** The script or program that a command names by its path, or gives to an interpreter. */
export function fileStartedBy(words: readonly string[]): string | undefined {
  const [program, ...args] = behindWrappers(words, (word) => isInterpreter(word) || /^[^-]*\//.test(word)) ?? [];
  if (program === undefined || !isInterpreter(program)) return program;
  const script = args.findIndex((arg) => !arg.startsWith('-'));
  // Behind these options stands the text of a script, or a module.
  return /^-\w*[cem]$/.test(args[script - 1] ?? '') ? undefined : args[script];
}
