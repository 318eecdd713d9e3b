import { rulesOf, type ProjectTarget } from '../../../model/targets';
import type { ClientCommands, TargetKind } from '../../../protocol';
import { Starts } from '../../../run/launch/starts';
import { isGenerated } from '../../../workspace/generated';
import { readingOf, type Editor } from '../../editor';

type Action = 'makewright.build' | 'makewright.run' | 'makewright.debug';

export interface CodeLens {
  /** From 0. */
  line: number;
  title: string;
  command: Action;
  argument: ClientCommands[Action];
}

const TITLES: Record<Action, string> = {
  'makewright.build': 'Build',
  'makewright.run': 'Run',
  'makewright.debug': 'Debug',
};

const ACTIONS: Record<TargetKind, Action[]> = {
  program: ['makewright.build', 'makewright.run', 'makewright.debug'],
  'static-library': ['makewright.build'],
  'shared-library': ['makewright.build'],
  phony: ['makewright.build'],
  object: [],
  file: [],
};

/** A rule for more targets than this is as good as a pattern. */
const MOST_TARGETS_OF_A_LINE = 2;

function lineOf({ job }: ProjectTarget, file: string): number | undefined {
  const location = rulesOf(job.target).find(({ kind }) => kind === 'explicit')?.location;
  return location?.source.path === file ? location.line - 1 : undefined;
}

/** Above the rules of programs, libraries and actions, once for each. */
export function codeLenses(editor: Editor, file: string): CodeLens[] {
  const reading = readingOf(editor.workspace, file);
  if (!reading || reading.project.root.unlisted) return [];
  const { project } = reading;
  // Generators write scores of actions for their own use.
  const showsActions = !isGenerated(project.files, file);
  const lines = new Map<number, ProjectTarget[]>();
  for (const target of project.targets()) {
    const isShown = target.kind === 'phony' ? showsActions || target.isDefault : ACTIONS[target.kind].length > 0;
    const line = isShown ? lineOf(target, reading.path) : undefined;
    if (line !== undefined) lines.set(line, [...(lines.get(line) ?? []).slice(0, MOST_TARGETS_OF_A_LINE), target]);
  }
  const starts = new Starts(project, project.model());
  return [...lines]
    .filter(([, targets]) => targets.length <= MOST_TARGETS_OF_A_LINE)
    .sort(([a], [b]) => a - b)
    .flatMap(([line, targets]) =>
      targets.flatMap(({ name, directory, kind, job }) =>
        ACTIONS[kind === 'phony' && starts.of(job).length > 0 ? 'program' : kind].map((command) => ({
          line,
          // A title would turn `$(name)` into an icon.
          title:
            targets.length > 1 || name !== job.name
              ? `${TITLES[command]} ${name.replaceAll('$(', '$ (')}`
              : TITLES[command],
          command,
          argument: { project: project.id, target: { name, directory } },
        })),
      ),
    );
}
