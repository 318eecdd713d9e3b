import path from 'node:path';
import { definitionsBehind, spelledBehind } from '../../../edit/origins';
import { prerequisiteSpot } from '../core/origins';
import { replace } from '../../../edit/edits';
import type { Check, CheckReport } from '../core/check';
import { addTo, distinct } from '../../../basics/collections';
import type { Rule } from '../../../make/rules/rules';
import type { Job } from '../../../make/plan/walker';
import { edgesOf } from '../../../model/graph';
import { fileOf, type RecipeCall } from '../../../model/steps';
import { isSource } from '../../../toolchain/tools';
import { blockedRuleFor } from '../core/blocked-rules';
import { isMissing, createsOnlyToolOutputs, lineageOf } from '../core/jobs';
import { writtenCommand } from '../core/recipes';
import { closestTo } from '../../../basics/spelling';
import type { Subject } from '../core/subject';
import { isPlainName, listed } from '../core/wording';

/** The names of the files that recipes write, or hand to programs that might. */
function possibleProducts({ model }: Subject): Set<string> {
  const found = new Set<string>();
  for (const { writes, calls } of model.steps) {
    const named = calls.flatMap((call) =>
      createsOnlyToolOutputs(call) && call.words[0] !== 'mkdir' ? [] : call.words.slice(1),
    );
    for (const file of [...writes, ...named]) found.add(path.basename(file));
  }
  return found;
}

/** Whether a command whose results are not known runs before make looks for the file. */
function followsUnknownCommand({ model }: Subject, lineage: Job[]): boolean {
  const earlier = new Set<Job>();
  for (const [depth, asker] of lineage.entries()) {
    const child = lineage[depth - 1];
    if (!child) continue;
    const position = asker.needs.findIndex(({ job }) => job === child);
    for (const { job } of position < 0 ? asker.needs : asker.needs.slice(0, position)) earlier.add(job);
    // A recipe that starts a sub-make may prepare files for it.
    const calls = position < 0 ? (model.stepOf(asker)?.calls ?? []) : [];
    if (calls.filter((call) => !createsOnlyToolOutputs(call)).length > 1) return true;
  }
  for (const job of earlier) {
    const step = model.stepOf(job);
    const isFollowed = (call: RecipeCall): boolean =>
      step?.subMakes.some((sub) => sub.call === call && sub.instance) ?? false;
    if (step?.calls.some((call) => !createsOnlyToolOutputs(call) && !isFollowed(call))) return true;
    for (const edge of edgesOf(model, job)) earlier.add(edge.job);
  }
  return false;
}

function likelyName({ make, name }: Job): string | undefined {
  const folder = name.slice(0, name.lastIndexOf('/') + 1);
  const files = [...(make.directories.list(folder)?.keys() ?? [])].map((file) => folder + file);
  const targets = [...make.rules.targets.values()].flatMap((target) => (target.hasRule ? target.name : []));
  const sources = [
    ...files,
    ...(folder === '' ? [] : [...(make.directories.list('')?.keys() ?? [])].map((file) => folder + file)),
  ];
  const objects = name.endsWith('.o') ? sources.filter(isSource).map((file) => file.replace(/\.[^.]*$/, '.o')) : [];
  const candidates = [...files, ...targets, ...objects].filter((other) => path.extname(other) === path.extname(name));
  const otherLanguage = files.find(
    (file) => isSource(file) && isSource(name) && path.parse(file).name === path.parse(name).name,
  );
  return otherLanguage ?? closestTo(name, candidates);
}

/** An object beside its source has a rule in some other configuration, which is the only one that asks for it. */
function hasSource({ name, make }: Job): boolean {
  return (
    name.endsWith('.o') && ['c', 'cc', 'cpp'].some((suffix) => make.directories.exists(name.slice(0, -1) + suffix))
  );
}

function reportOn(subject: Subject, rule: Rule, [job, ...others]: Job[]): CheckReport | undefined {
  if (!job) return undefined;
  const { make, name, parent } = job;
  const likely = likelyName(job);
  const lineage = lineageOf(subject, job);
  const isDoubtful = followsUnknownCommand(subject, lineage);
  if (isDoubtful && !likely) return undefined;
  const isOnTheWay = subject.model.goals.some((goal) => lineage.includes(goal));
  // Asked for that other target, such a makefile would be read differently.
  if (!isOnTheWay && make.dependsOnGoals && !likely) return undefined;
  const severity = isOnTheWay && !isDoubtful ? 'error' : hasSource(job) ? 'hint' : 'warning';
  const stops = `so make stops with "No rule to make target" when it builds ${parent?.name}`;
  if (rule.kind === 'dependency-file') {
    const include = make.trace.includes.find(({ source }) => source === rule.location?.source);
    const message = `${include?.name} lists ${name}, which is gone, ${stops}. A build here mends that. To keep it from happening, compile with -MP.`;
    return { at: subject.spotOf(include?.location), severity: 'warning', message };
  }
  const blocked = blockedRuleFor(job);
  if (blocked) {
    const message = `${blocked.missing} does not exist, so this rule cannot make ${name}, and make stops with "No rule to make target".`;
    return { at: prerequisiteSpot(subject, make, blocked.rule, blocked.written), severity, message };
  }
  const at = prerequisiteSpot(subject, make, rule, name);
  const scope = { variables: make.globals };
  const spelled = at?.findWord(name) ?? spelledBehind(subject, at?.text ?? '', scope, name);
  const names = listed([job, ...others].map((missing) => missing.name));
  return {
    at,
    severity,
    message: `${names} ${others.length > 0 ? 'do not exist and no rule makes them' : 'does not exist and no rule makes it'}, ${stops}.${likely ? ` Did you mean ${likely}?` : ''}`,
    restsOn: definitionsBehind(at?.text ?? '', scope).map(({ location }) => subject.spotOf(location)),
    related: spelled?.line === at?.line ? [] : [{ at: spelled, message: `${name} is named here.` }],
    fix: likely && isPlainName(likely) ? replace(`Change to ${likely}`, spelled, likely) : undefined,
  };
}

/** A report costs a look at the whole graph. */
const MOST_REPORTS = 50;

export const noRule: Check = {
  code: 'no-rule',
  severity: 'error',
  *find(subject) {
    let count = 0;
    const isLost = (job: Job): boolean =>
      isMissing(job) &&
      !subject.model.producerOf(fileOf(job)) &&
      !subject.get(possibleProducts).has(path.basename(job.name));
    for (const instance of subject.sound) {
      if (!subject.knowsAllRules(instance.make)) continue;
      const byRule = new Map<Rule, Job[]>();
      for (const job of instance.walker.jobs.values()) {
        for (const { job: needed, rule } of job.needs)
          if (rule && needed.parent === job && isLost(needed)) addTo(byRule, rule, needed);
      }
      for (const [rule, jobs] of byRule) {
        const report = count++ < MOST_REPORTS ? reportOn(subject, rule, distinct(jobs)) : undefined;
        if (report) yield report;
      }
    }
    for (const { subMakes, role } of subject.steps) {
      for (const { goals, call } of subMakes) {
        const goal = goals.find((job) => isMissing(job) && subject.knowsAllRules(job.make));
        if (!goal || !call.certain || call.command.ignoresErrors) continue;
        yield {
          at: writtenCommand(subject, call.command.line)?.at,
          severity: role === 'goal' ? 'error' : 'warning',
          message: `The sub-make has no rule for ${goal.name}, so it stops with "No rule to make target".`,
        };
      }
    }
  },
};
