/** One build, from top to bottom. `docs/building.md` has its rules. */
import { distinct } from '../basics/collections';
import { UserError } from '../basics/user-error';
import { AS_WRITTEN } from '../workspace/configurations/configuration';
import { configureProcesses } from '../workspace/configure';
import { Project } from '../workspace/project';
import { TAKEN_AWAY } from '../workspace/record/manifest';
import { filesOf } from '../workspace/record/signature';
import {
  listenerFor,
  runRound,
  fillStore,
  type BuildDiagnosis,
  type BuildContext,
  type RoundResult,
} from './execute/round';
import type { BuildDriver } from './execute/round-runner';
import { planOrder, planCatchUp } from './plan/order';
import { planOwnVersions } from './plan/own-versions';
import { nothingSettled, planRound, type RoundPlan, type Settled } from './plan/round';
import { canClean, configurationFor, isPlain, scopeOf, type BuildOrder, type BuildScope } from './plan/scope';
import { possiblyShipped, planPlainTrial, failedFiles, recordShipped } from './plan/shipped';
import { recordGenerated, tryGuesses } from './record/generators';
import { recordFound } from './record/record-round';
import { beyondMake, notesBefore, checksFor } from './report/notes';
import { reportOn } from './report/report';
import { resultOf, type FinishedBuild } from './report/result';
import { BuildTransaction } from './transaction/transaction';

/** A generated header may go into a generator, whose output is another. More rounds than this would never end. */
const MOST_ROUNDS_TO_CATCH_UP = 3;

export async function build(
  project: Project,
  order: BuildOrder,
  driver: BuildDriver,
  diagnosis: BuildDiagnosis,
): Promise<FinishedBuild> {
  const startedAt = project.host.now();
  if (project.settings.shell === 'never')
    throw new UserError(
      'Nothing is built while no process may start. Trust the folder, and use a shell mode other than never.',
    );
  const timed = (result: FinishedBuild): FinishedBuild => ({
    ...result,
    seconds: (project.host.now() - startedAt) / 1000,
  });
  if (order.action === 'configure') return timed(await configure(project, order, driver));
  const { complaint } = await driver.settled(() => project.makeOf(project.configuration(order.configuration)));
  if (complaint) throw new UserError(complaint);

  const transaction = new BuildTransaction(project);
  try {
    const context = { project, driver, diagnosis, transaction, startedAt, toStore: [] };
    const result = await makeAll(context, { ...order, isAfresh: order.action === 'rebuild' });
    await keepBooks(context, result.scope);
    return timed(result);
  } finally {
    transaction.close();
  }
}

/** What the next build gains from, and this one's program does not wait for. */
async function keepBooks(context: BuildContext, scope: BuildScope | undefined): Promise<void> {
  const { project, driver, transaction } = context;
  const say = (failure: string | undefined): void => {
    if (failure)
      driver.note(
        `The cache in ${project.host.cacheDirectory} cannot be written (${failure}). Builds compile more until it can.`,
      );
  };
  const adopt = async (): Promise<void> => scope && driver.settled(() => recordGenerated(project, scope));
  // A file that is set aside has to be in the store first.
  const isSetAside = context.toStore.some(
    ({ file }) => (project.records.recordOf(file)?.restsAt ?? Infinity) <= TAKEN_AWAY,
  );
  if (!driver.later) await adopt();
  const failure = driver.later && !isSetAside ? undefined : fillStore(context);
  transaction.close();
  say(project.records.failure ?? failure);
  driver.later?.(async () => (fillStore(context), adopt()));
}

async function configure(project: Project, order: BuildOrder, driver: BuildDriver): Promise<FinishedBuild> {
  const { environment } = await driver.settled(() =>
    project.invocationOf(project.root.unconfigured ? AS_WRITTEN : project.configuration(order.configuration)),
  );
  const [reader, listener] = listenerFor(project);
  const processes = configureProcesses(project.host.files, project.directory, environment, order.configure);
  const ending = await driver.run({ processes }, listener);
  return resultOf([{ ending, outcome: reader.end(), compiled: [] }]);
}

async function makeAll(context: BuildContext, given: BuildOrder): Promise<FinishedBuild & { scope?: BuildScope }> {
  const { project, driver, diagnosis } = context;
  const rounds: RoundResult[] = [];
  const settled = nothingSettled();
  // The checks whose findings this build has had to work around.
  const checks = new Set<string>();
  const run = async (plan: RoundPlan): Promise<RoundResult> => {
    const reasons = await driver.settled(() => beyondMake(plan));
    for (const code of checksFor(plan, reasons)) checks.add(code);
    for (const note of notesBefore(plan, reasons)) driver.note(note);
    const round = await runRound(context, plan);
    rounds.push(round);
    if (!plan.early) settled.owed.clear();
    for (const { file } of plan.early && round.ending.ok ? plan.steps : []) {
      (plan.early === 'held' ? settled.early : settled.generated).add(file);
      if (plan.early === 'generators') settled.owed.delete(file);
    }
    return round;
  };
  const goesOn = ({ ending, plan, isHandedOver }: RoundResult): boolean =>
    !ending.cancelled && !plan.pretends && !isHandedOver;

  // Rebuild cleans first. Without a clean target, it remakes all that is repeatable.
  const cleans = await driver.settled(
    () =>
      given.action === 'clean' ||
      (given.action === 'rebuild' && canClean(project.partialModel(project.configuration(given.configuration)))),
  );
  if (cleans) {
    const cleaning = { ...given, action: 'clean' as const, targets: [] };
    const { ending } = await run(
      await driver.settled(() =>
        planRound(project, scopeOf(project, cleaning, configurationFor(project, cleaning)), new Set()),
      ),
    );
    project.revalidate();
    if (given.action === 'clean' || !ending.ok) return resultOf(rounds);
  }

  // The order itself. It takes another round for generators, for what a held target needs, and where a file turns out to be shipped.
  let round: RoundResult;
  for (;;) {
    round = await run(await driver.settled(() => planOrder(project, context.transaction, given, settled)));
    if (!goesOn(round) || !(round.ending.ok ? round.plan.early : await findShipped(context, round, settled))) break;
  }
  const { configuration } = round.plan;
  const order = { ...given, action: 'build' as const };
  const scopeNow = (): BuildScope => scopeOf(project, order, configuration);

  // The build may itself have changed an input that no rule names. Actions are not done a second time.
  const reasons = new Set<string>();
  for (let count = 0; goesOn(round); count++) {
    const plan = await driver.settled(async () => {
      await recordFound(project, scopeNow());
      if (round.ending.ok && round.written.size > 0) await tryGuesses(project, scopeNow(), settled);
      return round.ending.ok && count < MOST_ROUNDS_TO_CATCH_UP
        ? planCatchUp(project, scopeNow(), settled, reasons)
        : undefined;
    });
    if (!plan) break;
    round = await run(plan);
    if (plan.early === 'generators') count--;
  }

  const result = resultOf(rounds);
  if (goesOn(round)) {
    const written = new Set(rounds.flatMap((each) => [...each.written]));
    const own = await driver.settled(() => planOwnVersions(project, order, written));
    if (own) driver.note("Also building with the makefile's own flags what a terminal's make would not remake.");
    if (own && (await runRound(context, own, true)).ending.cancelled)
      Object.assign(result, { ok: false, cancelled: true });
  }
  if (!result.ok || round.plan.pretends)
    return { ...result, steps: distinct(rounds.flatMap(({ plan }) => plan.steps)) };

  // Nothing is called built before it has been checked.
  const [scope, report] = await driver.settled(() => {
    const whole = scopeNow();
    return [whole, reportOn(project, whole, rounds, settled)] as const;
  });
  const advice = checks.size > 0 ? await driver.settled(() => diagnosis.mistakes([...checks])) : [];
  for (const note of report.notes) driver.note(note);
  return { ...result, ...report.result, scope, problems: [...report.problems, ...result.problems, ...advice] };
}

/** A file is shipped if plain make cannot make it either. Otherwise the configuration is at fault, and the failure stands. */
async function findShipped(
  context: BuildContext,
  { plan, outcome }: RoundResult,
  { shipped }: Settled,
): Promise<boolean> {
  const { project, driver } = context;
  const candidates = await driver.settled(() => possiblyShipped(project, plan, outcome));
  if (candidates.length === 0 || candidates.some(({ file }) => shipped.has(file))) return false;
  for (const step of isPlain(plan.configuration) ? [] : candidates) {
    const trial = await driver.settled(() => planPlainTrial(project, plan.order, step));
    if (!trial) return false;
    driver.note(`Trying whether plain make can make ${trial.order.targets[0]?.name} at all.`);
    const failures = failedFiles((await runRound(context, trial, true)).outcome.failedTargets);
    if (!filesOf(step).some((file) => failures.includes(file))) return false;
  }
  for (const file of await driver.settled(() => recordShipped(project, plan, candidates))) shipped.add(file);
  return true;
}
