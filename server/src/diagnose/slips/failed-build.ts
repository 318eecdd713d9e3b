/** Traces a failed build to the makefile line that is at fault. */
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { closestTo } from '../../basics/spelling';
import { fixOf } from '../../edit/edits';
import type { Spot } from '../../edit/makefile';
import { Prover } from '../../edit/proof/prover';
import { Trial } from '../../edit/trial';
import type { BuildOutcome } from '../../messages/reader';
import { explicitTargets, type Model } from '../../model/model';
import { fileOf } from '../../model/steps';
import type { Fix, Place, Problem } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { CHECKS } from '../checks/all';
import type { PlacedReport } from '../checks/core/check';
import { Subject } from '../checks/core/subject';
import { sameObject } from '../checks/rules/same-object';
import { reportsOfChecks, toTheEnd } from '../checks/run';
import type { Investigation } from '../failures/explain';
import { explainFaults, type Explanation } from './explain';
import type { Fault } from './facts/fault';
import { Rehearsal } from './facts/rehearsal';
import { nameFrom } from './facts/tree';
import { Observed } from './observed';
import { Search } from './search';

const RESTATES_NO_RULE = /^.*, so make stops with "No rule to make target"( when it builds \S+)?\.\s*/;
const NOT_FOUND = /No such file|not found/;

const placeOf = ({ file, line }: Spot): Place => ({ file: file.path, line });

function append(problem: Problem, sentence: string): void {
  problem.message = `${problem.message.replace(/(?<![.?])$/, '.')} ${sentence}`;
}

/** A goal that only another makefile has, or that is misspelt. */
function whereGoalIs({ instances, top }: Model, goal: string): string | undefined {
  const other = instances.find(({ make }) => make.directory !== top.make.directory && explicitTargets(make).has(goal));
  const folder = other && nameFrom(top.make.directory, other.make.directory);
  if (folder) return `Only the makefile in ${folder}/ has that target: run make -C ${folder} ${goal}.`;
  const meant = closestTo(goal, explicitTargets(top.make));
  return meant && `Did you mean ${meant}?`;
}

/** Whether the failure bears a fault out. The causes of link errors know more of a link's inputs than a plan shows. */
function isBorneOut(fault: Fault, failed: ReadonlySet<string>, { problems, linkFailures }: BuildOutcome): boolean {
  const { kind, job, word, certainty } = fault;
  if (
    !job ||
    (kind === 'option' && certainty === 'possible' && !fault.wanted?.length) ||
    kind === 'link' ||
    kind === 'idle' ||
    (linkFailures.length > 0 && /^(input|unused)$/.test(kind))
  )
    return false;
  const isNamed = problems.some(
    ({ severity, message }) => severity === 'error' && message.includes(path.basename(word)),
  );
  if (kind === 'no-rule' || kind === 'output') return isNamed || (certainty === 'sure' && failed.has(fileOf(job)));
  return failed.has(fileOf(job)) && (isNamed || certainty !== 'possible');
}

async function addReport(
  problem: Problem,
  report: PlacedReport,
  { project, build }: Investigation,
  isNoRule: boolean,
): Promise<void> {
  const { at, message, related = [], fix, alternatives = [], check } = report;
  const prover = new Prover(project, build);
  const fixes: Fix[] = [];
  for (const repair of fix ? [fix, ...alternatives] : []) {
    const offer = fixOf(repair, project.files);
    if ((await prover.refusal(check, offer)) === undefined) fixes.push(offer);
  }
  const notes = [...related, { at, message: isNoRule ? 'This rule needs it.' : 'The cause is here.' }];
  // make names no line for a file without a rule.
  if (isNoRule)
    Object.assign(problem, placeOf(related.find((note) => note.message.endsWith('is named here.'))?.at ?? at));
  const advice = isNoRule ? message.replace(RESTATES_NO_RULE, '') : message;
  if (advice !== '') append(problem, advice);
  for (const note of notes) {
    const place = note.at && placeOf(note.at);
    if (place && ![problem, ...problem.related].some(({ file, line }) => file === place.file && line === place.line))
      problem.related.push({ ...place, message: note.message });
  }
  if (fixes.length > 0) problem.fixes = [...fixes, ...(problem.fixes ?? [])];
}

function* explainWithChecks(subject: Subject, faults: readonly Fault[], search: Search): Generator<void, Explanation> {
  return yield* explainFaults(subject, faults, yield* reportsOfChecks(subject, CHECKS), search);
}

/** Other requests are answered between the trials. Undefined once the search is called off. */
async function inTurns<Result>(work: Generator<void, Result>, signal?: AbortSignal): Promise<Result | undefined> {
  for (; !signal?.aborted; await nextTurn()) {
    const next = work.next();
    if (next.done) return next.value;
  }
  return undefined;
}

/** Adds the cause, its places and the proven fixes to the error that a slip has led to. Gives whether there is one. */
export async function explainSlip(investigation: Investigation, built: Model, outcome: BuildOutcome): Promise<boolean> {
  const { project, build, loadParser, searches } = investigation;
  const { configuration, goals } = build;
  const errors = outcome.problems.filter(({ severity }) => severity === 'error');
  const [first] = errors;
  if (!first || !loadParser) return false;
  const failed = new Set(outcome.failedTargets.map(({ directory, name }) => path.resolve(directory, name)));
  const texts = built.instances.flatMap(({ make }) => make.trace.includes.flatMap(({ source }) => source?.text ?? []));
  const observed = new Observed(errors, failed, [...new Set(texts)]);
  // The usual failure is a mistake in a source, which costs nothing here.
  const isOfSource = ({ file, message }: Problem): boolean => isText(file) && !NOT_FOUND.test(message);
  if (observed.isEmpty && outcome.linkFailures.length === 0 && errors.every(isOfSource)) return false;

  const isUsual = goals.length === 0 || goals.join(' ') === built.goalNames.join(' ');
  const model = isUsual ? built : Trial.edited(project, new Map(), undefined, build).model(configuration, goals);
  const subject = new Subject(project, await loadParser(), model.complete('goal'));
  const search = new Search(subject, { configuration, goals, observed: (plan) => observed.faultsOf(plan) });
  const faults = search
    .faultsOf(new Rehearsal(model, project.files))
    .filter((fault) => (fault.kind === 'stop' ? fault.certainty === 'sure' : isBorneOut(fault, failed, outcome)))
    .map((fault): Fault => ({ ...fault, certainty: 'sure' }));
  const [fault] = faults;
  if (fault?.kind === 'no-rule' && !fault.job?.parent && fault.job?.make === model.top.make) {
    const advice = whereGoalIs(project.model(configuration), fault.word);
    if (advice) append(first, advice);
    return advice !== undefined;
  }
  if (!fault) {
    const [twins] = outcome.linkFailures.length > 0 ? toTheEnd(reportsOfChecks(subject, [sameObject])) : [];
    if (twins) await addReport(first, twins, investigation, false);
    return twins !== undefined;
  }
  const problem = errors.find(({ message }) => fault.word !== '' && message.includes(fault.word)) ?? first;
  let explanation: Explanation | undefined;
  // One wrong option fails each of the jobs that run side by side.
  for (const echo of errors.filter(({ message }) => message === problem.message)) {
    searches.add(echo, async (signal) => {
      explanation ??= await inTurns(explainWithChecks(subject, faults, search), signal);
      if (explanation?.cause) await addReport(echo, explanation.cause, investigation, fault.kind === 'no-rule');
    });
  }
  return true;
}
