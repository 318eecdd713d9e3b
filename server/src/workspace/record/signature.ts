import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { ShellAnswer } from '../../make/world';
import { inputsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { fileOf, type RecipeCall, type Step } from '../../model/steps';
import { digest } from '../../model/stored';
import type { WorkspaceFiles } from '../../model/workspace-files';
import { isIncidental } from '../../shell/effects/effects';
import type { ToolCommand } from '../../toolchain/commands';
import { isHeader, toolOf } from '../../toolchain/tools';

const ASKS_THE_CLOCK = /(^|[\s`(;|&/])(date|uuidgen|mktemp)($|[\s`);|&])|\$\{?RANDOM|\/dev\/u?random/;
const TIME_OF_DAY = /\d\d:\d\d:\d\d/;

export const filesOf = ({ file, job, tools }: Step): string[] =>
  distinct([...(job.target.phony ? [] : [file]), ...tools.map(({ output }) => output)]);

export const compilerCallsOf = ({ calls }: Step): RecipeCall[] =>
  calls.filter(
    ({ words: [program = ''], tools }) =>
      toolOf(program) === 'compiler' || tools.some(({ kind }) => kind === 'compile'),
  );

export function signatureOfTools(tools: readonly ToolCommand[]): string {
  return digest(tools.map((tool) => tool.arguments.join('\0')).join('\n'));
}

/** A date, a random name or a counter of builds: no two readings give the same. */
function isVolatile(command: string, { output, effect }: ShellAnswer): boolean {
  return ASKS_THE_CLOCK.test(command) || TIME_OF_DAY.test(output) || (effect !== undefined && /^\d+\s*$/.test(output));
}

function volatileTextsOf({ instances }: Model): RegExp | undefined {
  const texts = instances
    .flatMap(({ make }) => [...make.trace.answers])
    .flatMap(([command, answer]) => (isVolatile(command, answer) ? answer.output.trim() || [] : []))
    .sort((one, other) => other.length - one.length)
    // The shell and `$(subst)` may have put something else between its words.
    .map((text) => text.replace(/[^A-Za-z0-9]+/g, '[^A-Za-z0-9]*'));
  return texts.length > 0 ? new RegExp(`(?<!\\d|-[Og])(?:${distinct(texts).join('|')})(?!\\d)`, 'g') : undefined;
}

/** Tells whether two recipes would make the same file from the same inputs. */
export class Signatures {
  private readonly volatile: RegExp | undefined;

  constructor(
    private readonly model: Model,
    private readonly files: Pick<WorkspaceFiles, 'status'>,
    /** For what the model cannot show in a step's commands. */
    private readonly saltOf: (step: Step) => string,
  ) {
    this.volatile = volatileTextsOf(model);
  }

  /** The step, and those whose files it reads but which are gone, as make's intermediate files are. It answers for them. */
  withVanished(step: Step): Step[] {
    const steps = new Set([step]);
    for (const { tools, job } of steps) {
      // What objcopy or strip reads is known only from the rule.
      const passing =
        tools.length > 0 ? [] : job.needs.filter((need) => !need.orderOnly && need.job.target.intermediate);
      const inputs = [
        ...tools.flatMap((tool) => inputsOf(this.model, tool)),
        ...passing.map((need) => fileOf(need.job)),
      ];
      for (const input of inputs) {
        const producer = this.files.status(input) ? undefined : this.model.producerOf(input);
        if (producer) steps.add(producer);
      }
    }
    return [...steps];
  }

  of(step: Step): string {
    const text = this.withVanished(step)
      .flatMap((each) => this.linesOf(each))
      .join('\n');
    return digest(this.saltOf(step) + (this.volatile ? text.replace(this.volatile, '') : text));
  }

  private linesOf({ commands, calls, tools, writes }: Step): string[] {
    return commands.flatMap((command) => {
      const own = calls.filter((call) => call.command === command);
      const used = own.flatMap((call) => call.tools);
      // What the shell fills in differs each time, so the text stands for it.
      if (ASKS_THE_CLOCK.test(command.text) && used.length > 0) {
        const inputs = used.flatMap((tool) => inputsOf(this.model, tool));
        const flags = used.flatMap((tool) => tool.arguments.filter((word) => /^-[^D]/.test(word)));
        return [command.text, ...inputs, ...flags];
      }
      const mayWrite = (writes.length > 0 && command.text.includes('>')) || !own.every(isIncidental);
      const text = mayWrite && (tools.length === 0 || used.length === 0) ? [command.text] : [];
      if (tools.length === 0 || used.length === 0) return text;
      return own.flatMap((call) => {
        const lists = call.tools.length > 0 ? call.tools.map((tool) => tool.arguments) : [call.words];
        // Once dependency files exist, `$^` holds the headers too.
        const counts = (word: string, index: number, words: string[]): boolean =>
          !isHeader(word) || word.startsWith('-') || /^-(include|imacros|c)$/.test(words[index - 1] ?? '');
        const place = path.normalize(call.directory) + JSON.stringify(call.environment);
        return isIncidental(call) ? [] : lists.map((words) => [place, ...words.filter(counts)].join('\0'));
      });
    });
  }
}
