/** What a recipe's commands mean. Paths are absolute, apart from those inside `arguments`. */

interface CommandBase {
  directory: string;
  /** As the tool receives them, the tool first: no launcher, response files read. */
  arguments: string[];
  /** Those at their end that a configuration has added. */
  supplied?: string[];
}

export interface CompileCommand extends CommandBase {
  kind: 'compile';
  source: string;
  /** The object, or the program when the command also links. */
  output: string;
  /** What the makefile or the configuration changes among the variables that steer a compiler. */
  environment?: Record<string, string>;
  /** The compiler's path, where only that environment leads to it. */
  compiler?: string;
}

export type LinkInput = { kind: 'file' | 'source'; path: string } | { kind: 'library'; name: string };

export interface LinkCommand extends CommandBase {
  kind: 'link';
  output: string;
  product: 'program' | 'shared-library' | 'object';
  /** In the order of the command line. `-lm` is the library `m`. */
  inputs: LinkInput[];
  libraryDirectories: string[];
}

export interface ArchiveCommand extends CommandBase {
  kind: 'archive';
  output: string;
  members: string[];
}

export type ToolCommand = CompileCommand | LinkCommand | ArchiveCommand;
