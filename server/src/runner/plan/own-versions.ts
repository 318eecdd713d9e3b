import { stepsBehind } from '../../model/graph';
import { AS_WRITTEN } from '../../workspace/configurations/configuration';
import { Project } from '../../workspace/project';
import { REPLACED, type Input, type Manifest } from '../../workspace/record/manifest';
import { ownVersionOf } from '../transaction/set-aside';
import { startDirectly } from './invocations';
import { topmostOf, planRound, dueSteps, type RoundPlan } from './round';
import { scopeOf, type BuildOrder } from './scope';

/**
 * Makes files as the makefile has them, to lie in the place of another configuration's between builds. `written` are those
 * that this build has made. Undefined where the store has all that is needed.
 */
export function planOwnVersions(
  project: Project,
  { targets }: BuildOrder,
  written: ReadonlySet<string>,
): RoundPlan | undefined {
  const { records } = project;
  const doubtful = [...records.outputs].flatMap(([file, versions]) => {
    const needsOwn =
      versions.some(({ restsAt }) => restsAt === REPLACED) && records.recordOf(file)?.restsAt === REPLACED;
    return needsOwn && (written.has(file) || !ownVersionOf(project, file)) ? file : [];
  });
  if (doubtful.length === 0) return undefined;
  const whole = scopeOf(project, { action: 'build', targets }, AS_WRITTEN);
  const { model, judge } = whole;
  // An input that holds this configuration's content now would be as the manifest has it in a plain build.
  const wouldHold = (input: Input, above: readonly string[]): boolean => {
    const maker = above.includes(input.file) ? undefined : model.producerOf(input.file);
    const comesBack = (manifest: Manifest): boolean =>
      manifest.origin === 'made' &&
      manifest.digest === input.digest &&
      maker !== undefined &&
      judge.fits(maker, manifest, (each) => wouldHold(each, [...above, input.file]));
    return records.holds(input) || records.outputs.get(input.file)?.some(comesBack) === true;
  };
  const makers = doubtful.flatMap((file) => {
    const [maker, own] = [model.producerOf(file), ownVersionOf(project, file)];
    return maker && !(own && judge.fits(maker, own, (input) => wouldHold(input, []))) ? maker : [];
  });
  if (makers.length === 0) return undefined;
  const steps = stepsBehind(
    model,
    makers.map(({ job }) => job),
  );
  const scope = { ...whole, steps, unreached: [] };
  const invocations = topmostOf(scope, (step) => makers.includes(step)).map(startDirectly);
  return planRound(project, { ...scope, invocations }, dueSteps(project, scope));
}
