/** What has to be done to the archives that a build remakes against make's judgement. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { ProcessRequest } from '../../host/host';
import { Model } from '../../model/model';
import { effectsOfStep } from '../../model/step-effects';
import type { Step } from '../../model/steps';
import type { ArchiveCommand, ToolCommand } from '../../toolchain/commands';
import { AS_WRITTEN } from '../../workspace/configurations/configuration';
import { Project } from '../../workspace/project';

export interface ArchivePlan {
  /** By archive, the command that takes out the members of another configuration, which the linker would find first. */
  trims: Map<string, ProcessRequest>;
  /** Those with members that the makefile does not build. */
  foreign: Set<string>;
  /** Steps that would start an archive afresh, and lose members that exist nowhere else. */
  destructive: Step[];
}

export const appends = (tool: ToolCommand): boolean =>
  tool.kind === 'archive' && /^-?[a-zA-Z]*q/.test(tool.arguments[1] ?? '');

const archivingIn = (steps: readonly Step[]): ArchiveCommand[] =>
  steps.flatMap(({ tools }) => tools.filter((tool) => tool.kind === 'archive'));

/** The archive's members that the makefile builds, as opposed to those that came with it. */
export function builtMembers(model: Model, { members }: ArchiveCommand): string[] {
  return members.filter((member) => model.producerOf(member)).map((member) => path.basename(member));
}

/** What another configuration has put into the archive. */
function formerMembers(project: Project, archive: string): string[] {
  const record = project.records.recordOf(archive);
  if (record?.command) return record.members ?? [];
  const plain = project.partialModel(AS_WRITTEN).complete('other');
  const tools = plain.producerOf(archive)?.tools ?? [];
  return tools.flatMap((tool) => (tool.kind === 'archive' && tool.output === archive ? builtMembers(plain, tool) : []));
}

export function planArchives(project: Project, model: Model, reached: readonly Step[]): ArchivePlan {
  const plan: ArchivePlan = { trims: new Map(), foreign: new Set(), destructive: [] };
  const exists = (file: string): boolean => project.files.status(file) !== undefined;
  const { environment } = model.top.make.invocation;
  const [own, all] = [archivingIn(reached), archivingIn(model.steps)];
  for (const [output, tool] of new Map(own.map((each) => [each.output, each]))) {
    if (!exists(output)) continue;
    const archiver = { program: tool.arguments[0] ?? 'ar', directory: tool.directory, environment };
    const listing = project.host.processes.runSync({ ...archiver, arguments: ['t', output] });
    const present = listing.stdout.split(/\r?\n/).filter((member) => member !== '');
    const membersOf = (tools: ArchiveCommand[]): string[] =>
      tools.flatMap((each) => (each.output === output ? each.members.map((member) => path.basename(member)) : []));
    const wanted = new Set(membersOf(all));
    const former = new Set(formerMembers(project, output).filter((member) => !wanted.has(member)));
    const isOurs = (member: string): boolean => wanted.has(path.basename(member)) || former.has(path.basename(member));
    if (listing.status !== 0 || !present.every(isOurs)) plan.foreign.add(output);
    const folders = distinct(tool.members.map((member) => path.dirname(member)));
    const isOnlyCopy = (member: string): boolean =>
      !isOurs(member) && !folders.some((folder) => exists(path.resolve(folder, member)));
    if (present.some(isOnlyCopy) && project.records.recordOf(output)?.origin !== 'made')
      plan.destructive.push(...reached.filter((step) => effectsOfStep(step).removes.includes(output)));
    // `ar q` adds a second member of the same name, and a target such as `lib.a(x.o)` has the date of its member.
    const ofMembers = membersOf(archivingIn(reached.filter(({ job }) => job.name.endsWith(')'))));
    const appended = membersOf(own.filter(appends));
    // With `u`, a member stays that has the same second as the new object. Without `U`, GNU's members have no date.
    const dated = membersOf(own.filter((each) => /u.*U|U.*u/.test(each.arguments[1] ?? '')));
    const obsolete = new Set([...former, ...appended, ...dated, ...ofMembers]);
    const unwanted = present.filter((member) => obsolete.has(path.basename(member)));
    if (unwanted.length > 0) plan.trims.set(output, { ...archiver, arguments: ['d', output, ...unwanted] });
  }
  return plan;
}
