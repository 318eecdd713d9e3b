import path from 'node:path';
import { distinct } from '../../basics/collections';
import { isInstalled } from '../../host/paths';
import type { Job } from '../../make/plan/walker';
import { edgesOf, partsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { fileOf } from '../../model/steps';
import { placeOfJob, type ProjectTarget } from '../../model/targets';
import type { Freshness, TreeNode } from '../../protocol';
import { Starts } from '../../run/launch/starts';
import type { CompileCommand } from '../../toolchain/commands';
import { isHeader, isSource, isText } from '../../toolchain/tools';
import type { Project } from '../../workspace/project';
import { Ranking } from './prominence';
import { groupTargets, type Group } from './tree-groups';

/** A row's id is the chain of keys from the top. No file name has this character. */
const SEPARATOR = '\0';

type Row = Omit<TreeNode, 'id'> & { key: string };

const countOf = ({ targets, groups }: Group): number =>
  groups.reduce((sum, inner) => sum + countOf(inner), targets.length);

/** The target tree of one project, a level at a time. It shows as much as has been walked. */
class Tree {
  private readonly targets: ProjectTarget[];
  private readonly byFile: Map<string, ProjectTarget>;
  private readonly starts: Starts;

  constructor(
    private readonly project: Project,
    private readonly model: Model,
  ) {
    this.targets = project.targets(model);
    this.starts = new Starts(project, model);
    this.byFile = new Map(this.targets.map((target) => [target.file, target]));
  }

  childrenOf(keys: string[]): Row[] {
    const last = keys.at(-1) ?? '';
    if (!path.isAbsolute(last)) {
      const ranked = new Ranking(this.model, this.project.files, this.targets).all();
      const top = { targets: [], groups: groupTargets(ranked, this.model.top.make.directory) };
      const group = keys.reduce<Pick<Group, 'targets' | 'groups'> | undefined>(
        (above, key) => above?.groups.find(({ label }) => label === key),
        top,
      );
      return [
        ...(group?.targets.map(({ file }) => this.fileRow(file)) ?? []),
        ...(group?.groups.map((inner) => this.groupRow(inner)) ?? []),
      ];
    }
    const command = this.compilationOf(last, keys.at(-2));
    const headers = command
      ? (this.project.headers.of(command) ?? []).toSorted((a, b) => path.basename(a).localeCompare(path.basename(b)))
      : undefined;
    if (headers) return headers.map((header) => ({ ...this.fileRow(header, last), kind: 'header', children: 'none' }));
    return this.partsOf(last)
      .filter((part) => !keys.includes(part))
      .map((part) => this.fileRow(part, last));
  }

  /** The rows for those of these files that the model knows as targets. */
  rowsFor(files: readonly string[]): Row[] {
    return distinct(files)
      .filter((file) => this.byFile.has(file))
      .map((file) => this.fileRow(file, undefined, true));
  }

  private groupRow(group: Group): Row {
    const { label, expanded } = group;
    return {
      key: label,
      label,
      kind: 'group',
      description: expanded ? undefined : String(countOf(group)),
      children: expanded ? 'expanded' : 'collapsed',
    };
  }

  private compilationOf(source: string, output: string | undefined): CompileCommand | undefined {
    const tools = output === undefined ? [] : (this.model.producerOf(output)?.tools ?? []);
    return tools.find(
      (tool): tool is CompileCommand => tool.kind === 'compile' && tool.source === source && tool.output === output,
    );
  }

  /** Headers stand under the source that includes them, and an action shows what its sub-makes build. */
  private partsOf(file: string): string[] {
    const target = this.byFile.get(file);
    if (target?.moduleObject) {
      const object = fileOf(target.moduleObject);
      const isOneSource = this.model.producerOf(object)?.tools.some(({ kind }) => kind === 'compile');
      return isOneSource ? [object] : this.partsOf(object).filter((part) => part.endsWith('.o'));
    }
    const modules = this.targets.filter(({ job, moduleObject }) => moduleObject && job === target?.job);
    if (modules.length > 0) return modules.map((module) => module.file);
    if (target?.kind === 'phony' || (target && !this.model.producerOf(file))) {
      const below = (job: Job, depth: number): string[] =>
        edgesOf(this.model, job).flatMap((edge) => {
          const listed = this.byFile.get(fileOf(edge.job));
          const passesOn = edge.kind === 'sub-make' && (listed?.kind ?? 'phony') === 'phony' && depth < 5;
          return passesOn
            ? below(edge.job, depth + 1)
            : listed || edge.job.make.directories.exists(edge.job.name)
              ? [fileOf(edge.job)]
              : [];
        });
      return distinct(below(target.job, 0));
    }
    const compiles = this.model.producerOf(file)?.tools.some(({ kind }) => kind === 'compile');
    return partsOf(this.model, file).filter((part) => {
      if (isInstalled(part, this.project.directory) && !isSource(part)) return false;
      const isThere = Boolean(this.model.producerOf(part) ?? this.project.files.status(part));
      return isThere ? !(compiles && isHeader(part)) : isText(part);
    });
  }

  /** Nothing has it, and no rule makes it. */
  private isMissing(file: string): boolean {
    return !this.project.files.status(file) && !this.model.producerOf(file);
  }

  /** The kernel's makefiles link a module again whenever its object is newer. */
  private freshnessOfModule(file: string, object: Job): Freshness {
    const survey = this.project.freshness(this.model);
    const linked = this.project.files.status(file)?.modified;
    if (linked === undefined) return 'missing';
    return (survey.timeOf(object) ?? Infinity) > linked ? 'out-of-date' : survey.freshnessOf(object);
  }

  /** A path that climbs far out of the project says less than the absolute one. */
  private shown(file: string): string {
    const relative = path.relative(this.project.directory, file);
    return relative.startsWith(path.join('..', '..', '..')) ? file : relative;
  }

  private fileRow(file: string, parent?: string, standsAlone = false): Row {
    const { project, model } = this;
    const target = this.byFile.get(file);
    const job = target?.job ?? model.producerOf(file)?.job;
    const command = this.compilationOf(file, parent);
    const kind = isSource(file)
      ? 'source'
      : isHeader(file)
        ? 'header'
        : (target?.kind ?? (job && /\.l?o$/.test(file) ? 'object' : 'file'));
    const exists = project.files.status(file)?.isDirectory === false;
    const isAction = kind === 'phony';
    const folder = this.shown(isAction && target ? target.directory : path.dirname(file));
    const repeatsFolder =
      parent === undefined ? isAction && !standsAlone : !isAction && path.dirname(parent) === path.dirname(file);
    const failure = command && project.headers.failureOf(command);
    const unfollowed = job && model.stepOf(job)?.subMakes.find((subMake) => subMake.failure)?.failure;
    const made = job && !isAction && (job.target.rule ?? job.target.entries) ? job : undefined;
    const headers = command && project.headers.of(command);
    const hasChildren = command ? headers?.length : this.partsOf(file).length;
    const lacking = headers?.find((header) => this.isMissing(header));
    const isMissing = (kind === 'source' || kind === 'header' || !job) && this.isMissing(file);
    const freshness = target?.moduleObject
      ? this.freshnessOfModule(file, target.moduleObject)
      : made && (exists || fileOf(made) === file ? project.freshness(model).freshnessOf(made) : 'missing');
    return {
      key: file,
      label: isAction && target ? target.name : path.basename(file),
      kind,
      description:
        [
          target?.description ?? (repeatsFolder ? '' : folder),
          target?.isDefault && 'default goal',
          lacking ? `${path.basename(lacking)} is missing` : failure && 'cannot be preprocessed',
        ]
          .filter(Boolean)
          .join(' · ') || undefined,
      tooltip: [
        isAction ? target?.name : this.shown(file),
        target?.description,
        isMissing && 'It does not exist, and no rule makes it.',
        freshness === 'held' &&
          'It rests on old flags or inputs. Running its recipe again could lose work, so only "Remake This Target" does.',
        failure,
        unfollowed && `Its sub-make is not read: ${unfollowed}.`,
      ]
        .filter(Boolean)
        .join('\n'),
      place: exists && (kind === 'source' || kind === 'header' || !job) ? { file, line: 1 } : job && placeOfJob(job),
      file: isAction ? undefined : file,
      target: target
        ? { name: target.name, directory: target.directory }
        : made && { name: made.name, directory: made.make.directory },
      runsProgram: (isAction && job && this.starts.of(job).length > 0) || undefined,
      isMarked: target?.isMarked,
      freshness: isMissing ? 'missing' : freshness,
      children: hasChildren ? 'collapsed' : 'none',
    };
  }
}

/** With `files`, the rows for just those targets. */
export function treeChildren(
  project: Project,
  model: Model,
  parent: string | undefined,
  files?: readonly string[],
): TreeNode[] {
  const keys = parent === undefined ? [] : parent.split(SEPARATOR);
  const tree = new Tree(project, model);
  return (files ? tree.rowsFor(files) : tree.childrenOf(keys)).map(({ key, ...row }) => ({
    id: [...keys, key].join(SEPARATOR),
    ...row,
  }));
}
