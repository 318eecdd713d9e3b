import path from 'node:path';
import { addTo, distinct, narrow } from '../basics/collections';
import type { ToolCommand } from '../toolchain/commands';
import { isSource } from '../toolchain/tools';
import type { Disk } from './disk';
import type { EchoedCommand, Timed } from './reports';

/** A command of the build, known from the model or from make's echo. Paths are absolute; a library is `-lname`. */
export interface LoggedStep {
  directory: string;
  tool: string;
  output?: string;
  inputs: string[];
}

function inputsOf(command: ToolCommand): string[] {
  if (command.kind === 'compile') return [command.source];
  if (command.kind === 'archive') return command.members;
  return command.inputs.map((input) => (input.kind === 'library' ? `-l${input.name}` : input.path));
}

/** The build's commands, found by the base name of what they read or write. */
export class Steps {
  /** The sources whose compilation make echoed. */
  readonly echoedSources = new Set<string>();
  private readonly byInput = new Map<string, LoggedStep[]>();
  private readonly byOutput = new Map<string, LoggedStep[]>();
  private readonly seen = new Set<string>();

  constructor(
    private readonly disk: Disk,
    modelled: readonly ToolCommand[],
    echoed: readonly Timed<EchoedCommand>[],
  ) {
    for (const command of modelled) {
      const { directory, output } = command;
      this.add({ directory, tool: command.arguments[0] ?? '', output, inputs: inputsOf(command) });
    }
    const taken = new Set<string>();
    for (const command of echoed) this.addEchoed(command, taken);
  }

  reading(name: string): readonly LoggedStep[] {
    return this.byInput.get(path.basename(name)) ?? [];
  }

  writing(name: string): readonly LoggedStep[] {
    return this.byOutput.get(path.basename(name)) ?? [];
  }

  /** The sources that went into an object, a library or a program. */
  sourcesOf(output: string): string[] {
    const files = new Set([output]);
    for (const file of files) {
      for (const step of this.writing(file)) if (step.output === file) step.inputs.forEach((input) => files.add(input));
    }
    return [...files].filter((file) => isSource(file));
  }

  private add(step: LoggedStep): void {
    const key = JSON.stringify(step);
    if (this.seen.has(key)) return;
    this.seen.add(key);
    for (const input of step.inputs) addTo(this.byInput, path.basename(input), step);
    if (step.output) addTo(this.byOutput, path.basename(step.output), step);
  }

  private addEchoed(command: Timed<EchoedCommand>, taken: Set<string>): void {
    const { disk } = this;
    const file = command.inputs.find((input) => !input.startsWith('-l')) ?? command.output ?? '';
    const isThere = (folder: string): boolean => disk.has(path.resolve(folder, file));
    const makeFolders = [...command.open.map(({ directory }) => directory), disk.root];
    const near = distinct(makeFolders.map((folder) => path.resolve(folder, command.folder)));
    const far = near.some(isThere) || path.isAbsolute(file) ? [] : disk.foldersHolding(file);
    // Two sub-makes that run at once may echo the same words, each for its own file.
    const isNew = (folder: string): boolean => !taken.has(`${path.resolve(folder, file)} ${command.output}`);
    const [directory = disk.root] = narrow([...near, ...far], isThere, isNew);
    taken.add(`${path.resolve(directory, file)} ${command.output}`);

    const inputs = command.inputs.map((input) => (input.startsWith('-l') ? input : path.resolve(directory, input)));
    const output = command.output && path.resolve(directory, command.output);
    this.add({ directory, tool: command.tool, output, inputs });
    const sources = inputs.length === 0 && output ? this.sourcesOf(output) : inputs;
    for (const source of sources) if (isSource(source) && disk.has(source)) this.echoedSources.add(source);
  }
}
