import type { RecipeLine } from '../../../make/rules';
import type { Job } from '../../../make/survey';
import type { ToolCommand } from '../../../toolchain/commands';

/** Where a command is written. */
export interface CommandOrigin {
  job: Job;
  line: RecipeLine;
}

/** What repairs need to know of the makefiles. */
export interface RepairModel {
  commands: readonly ToolCommand[];
  originOf(command: ToolCommand): CommandOrigin | undefined;
  /** The value of makefile text in the job's recipe. It leaves no mark. */
  expand(job: Job, text: string): string;
  /** The same project with other text in some makefiles, by path. Nothing, if make would stop on that text. */
  withTexts(texts: ReadonlyMap<string, string>): RepairModel | undefined;
}
