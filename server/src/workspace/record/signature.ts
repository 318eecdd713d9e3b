import path from 'node:path';
import { distinct } from '../../basics/collections';
import type { Environment } from '../../host/host';
import { inputsOf } from '../../model/graph';
import type { Model } from '../../model/model';
import { fileOf, type RecipeCall, type Step } from '../../model/steps';
import { digest } from '../../model/stored';
import { asksTheClock } from '../../shell/effects/clock';
import { isIncidental } from '../../shell/effects/effects';
import type { ToolCommand } from '../../toolchain/commands';
import { isHeader, toolOf } from '../../toolchain/tools';
import type { BuildRecords } from './build-records';
import { noiseIn } from './noise';
import { RecipeVariables } from './variables';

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

/** With more words than this, a difference is cut short. */
const MOST_WORDS = 6;

/** A sentence on how a command has changed, with a space in front. It is empty where that cannot be told. */
export function describeDifference(before: string, now: string): string {
  const wordsOf = (signature: string): string[] =>
    distinct(
      signature
        .split('\n')
        .slice(1)
        .flatMap((line) => line.split(line.includes('\0') ? '\0' : /\s+/)),
    );
  const [old, fresh] = [wordsOf(before), wordsOf(now)];
  const [lost, gained] = [old.filter((word) => !fresh.includes(word)), fresh.filter((word) => !old.includes(word))];
  const variableOf = (word: string): string | undefined => /^\$(\S+)=[\w-]{16}$/.exec(word)?.[1];
  const listed = (start: string, words: readonly string[]): string[] =>
    words.length > 0
      ? [`${start} ${words.slice(0, MOST_WORDS).join(' ')}${words.length > MOST_WORDS ? ' …' : ''}`]
      : [];
  const parts = [
    ...listed(
      'had',
      lost.filter((word) => !variableOf(word)),
    ),
    ...listed(
      'now has',
      gained.filter((word) => !variableOf(word)),
    ),
    ...listed('gets another value of', distinct([...lost, ...gained].flatMap((word) => variableOf(word) ?? []))),
  ];
  return old.length > 0 && parts.length > 0 ? ` It ${parts.join(', and ')}.` : '';
}

/** Two recipes with the same signature make the same file from the same inputs. */
export class Signatures {
  private readonly noise: RegExp | undefined;
  private readonly variables: RecipeVariables;

  constructor(
    private readonly model: Model,
    private readonly files: BuildRecords,
    inherited: Environment,
    /** For what the model cannot show in a step's commands. */
    private readonly saltOf: (step: Step) => string,
  ) {
    this.noise = noiseIn(model, files);
    this.variables = new RecipeVariables(inherited);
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
    const steps = this.withVanished(step);
    const text = steps.flatMap((each) => this.linesOf(each)).join('\n');
    const variables = steps.flatMap((each) => this.variables.of(each, this.noise));
    return [this.saltOf(step), this.noise ? text.replace(this.noise, '') : text, ...variables].join('\n');
  }

  /** Whether its commands hold a date, a counter or the like, which its signature leaves out. */
  hasNoise({ commands }: Step): boolean {
    return commands.some(({ text, script }) => (this.noise && text.search(this.noise) >= 0) || asksTheClock(script));
  }

  private linesOf({ commands, calls, tools, writes }: Step): string[] {
    return commands.flatMap((command) => {
      const own = calls.filter((call) => call.command === command);
      const used = own.flatMap((call) => call.tools);
      // What the shell fills in differs each time, so the text stands for it.
      if (used.length > 0 && asksTheClock(command.script)) {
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
        const place = [
          path.normalize(call.directory),
          ...Object.entries(call.environment).map((pair) => pair.join('=')),
        ];
        return isIncidental(call) ? [] : lists.map((words) => [...place, ...words.filter(counts)].join('\0'));
      });
    });
  }
}
