/** automake's `TESTS`, started as its harness starts them. */
import path from 'node:path';
import { Directories } from '../../make/directories';
import { askExpression } from '../../make/expand/ask';
import type { Job } from '../../make/plan/walker';
import type { Make } from '../../make/state';
import { words } from '../../make/text/words';
import { recipeEnvironment } from '../../model/runs';
import type { Starts } from '../../run/launch/starts';
import { playScript } from '../../shell/interpreter';
import { isKnown, type ShellWorld } from '../../shell/state';
import { quoteWord } from '../../shell/streams';
import { unwrap } from '../../toolchain/wrappers';
import type { FoundTest } from './found';
import { plainCall, recipeShell } from './recipe';

export function isAutomake({ globals }: Make): boolean {
  return globals.get('am__DIST_COMMON') !== undefined || globals.get('AUTOMAKE') !== undefined;
}

/** `job` is that of `check-TESTS`. */
export function automakeTests({ programs, project }: Starts, job: Job): FoundTest[] {
  const { make } = job;
  const { directory } = make;
  const valueOf = (name: string): string => askExpression(make, {}, `$(${name})`).value.trim();
  const [srcdir, ending] = [valueOf('srcdir'), valueOf('EXEEXT')];
  const [extensions, expectedToFail] = [words(valueOf('TEST_EXTENSIONS')), words(valueOf('XFAIL_TESTS'))];
  const hasHardErrors = valueOf('DISABLE_HARD_ERRORS') === '';
  const variables = `${valueOf('AM_TESTS_ENVIRONMENT')} ${valueOf('TESTS_ENVIRONMENT')}`;
  const shell = recipeShell(job);
  const exported = recipeEnvironment(job);
  const world: ShellWorld = {
    variable: (name) => exported[name],
    filesIn: (folder) => new Directories(make.world.files, folder),
  };
  const byLog = new Map<string, FoundTest>();

  for (const name of words(valueOf('TESTS'))) {
    const stem = ending && name.endsWith(ending) ? name.slice(0, -ending.length) : name;
    const extension = extensions.find((candidate) => stem.endsWith(candidate)) ?? '';
    const base = stem.slice(0, stem.length - extension.length);
    const prefix = extension && `${extension.slice(1).toUpperCase()}_`;
    const here = path.resolve(directory, name);
    const isHere = programs.has(here) || project.files.status(here) || make.rules.targets.get(name)?.hasRule;
    const started = path.isAbsolute(name) ? name : isHere ? `./${name}` : `${srcdir}/${name}`;
    const program = path.resolve(directory, started);
    const expectsFailure = expectedToFail.includes(name) || expectedToFail.includes(started);
    const driver = valueOf(`${prefix}LOG_DRIVER`);
    const isCustom = driver !== '' && !driver.endsWith('/test-driver');
    const driving = [
      `mkdir -p ${quoteWord(path.dirname(base))}; ${variables} ${driver}`,
      `--test-name "$f" --log-file ${quoteWord(`${base}.log`)} --trs-file ${quoteWord(`${base}.trs`)} --color-tests no`,
      `--enable-hard-errors ${hasHardErrors ? 'yes' : 'no'} --expect-failure ${expectsFailure ? 'yes' : 'no'}`,
      `${valueOf(`AM_${prefix}LOG_DRIVER_FLAGS`)} ${valueOf(`${prefix}LOG_DRIVER_FLAGS`)} --`,
    ];
    const setting = `srcdir=${quoteWord(srcdir)}; export srcdir; f=${quoteWord(name)}; tst=${quoteWord(started)};`;
    const compiler = valueOf(`${prefix}LOG_COMPILE`);
    const script = `${setting} ${isCustom ? driving.join(' ') : variables} ${compiler} "$tst" "$@" ${valueOf('AM_TESTS_FD_REDIRECT')}`;
    const last = playScript(`${setting} ${variables} "$tst"`, directory, world).calls.at(-1);
    const environment = Object.entries((last && unwrap(last, world).at(-1)?.environment) ?? {});
    byLog.set(`${base}.log`, {
      job,
      name: stem,
      program,
      bare: {
        ...plainCall([program], directory),
        environment: Object.fromEntries(environment.filter(([, value]) => isKnown(value))),
      },
      call: plainCall([...shell, script, shell[0] ?? 'sh'], directory),
      starts: [program],
      isDirect: !isCustom && !expectsFailure,
      dependsOn: [],
      logs: isCustom ? [path.resolve(directory, `${base}.log`)] : [],
      automake: {
        expectsFailure,
        hasHardErrors,
        results: isCustom ? path.resolve(directory, `${base}.trs`) : undefined,
      },
    });
  }
  // The manual's way to order tests is `second.log: first.log`.
  for (const [log, test] of byLog) {
    const prerequisites = make.rules.targets.get(log)?.groups.flatMap(({ normal }) => normal) ?? [];
    test.dependsOn = prerequisites.flatMap(({ name }) => byLog.get(name) ?? []);
  }
  return [...byLog.values()];
}
