import path from 'node:path';
import { UserError } from '../../basics/user-error';
import { shellOf } from '../../make/expand/shell';
import { recipeEnvironment } from '../../model/runs';
import type { RecipeCall } from '../../model/steps';
import type { RecipeCommand } from '../../protocol';
import { quoteWord, scriptOf } from '../../shell/streams';
import { UTILITIES } from '../../shell/utilities';
import { adjust, type Adjustment } from '../../toolchain/adjustment';
import { filesNamed, isWhollyKnown, type Start, type Starts } from './starts';

/** They only lay out files. `mv` is not among them, since a later line may be meant to move the file back. */
const PREPARES_FILES =
  /^(mkdir|cp|ln|install|strip|touch|rm|chmod|tar|unzip|gunzip|truncate|dd|mkfifo|mkfs\S*|qemu-img|grub2?-mkrescue|nasm|\S*objcopy)$/;
const ONLY_TALKS = /^(printf|sleep|clear|tput|date|ls|\S*size)$/;
export const DEVICE = /(^|=)\/(dev\/(?!null|zero|u?random)|media\/|mnt\/|Volumes\/|run\/media\/)/;
const OF_MAKE_ITSELF = /^(MAKELEVEL|MAKEFLAGS|MFLAGS|MAKEOVERRIDES|SHELL|PWD)$/;

export const nameOf = ({ words }: RecipeCall): string => path.basename(words[0] ?? '');

/** The earlier calls that the start relies on: those that compile, lay out files, or write a file that it reads. */
export function preparing({ call, earlier, machine }: Start): RecipeCall[] {
  if (machine?.kind === 'board') return [];
  const named = filesNamed(call);
  const isRead = (file: string): boolean =>
    named.includes(file) || (call.streams.feeder ?? '').includes(path.basename(file));
  let isUnbroken = true;
  return earlier.filter((other) => {
    const { redirections } = other.streams;
    const written = redirections.flatMap(({ operator, target }) => (/^>>?$/.test(operator) ? target : []));
    // Once a command is left out, the files that follow from it would be copied or removed in error.
    const lays =
      PREPARES_FILES.test(nameOf(other)) &&
      (isUnbroken || nameOf(other) === 'mkdir' || isRead(filesNamed(other).at(-1) ?? ''));
    const placesProgram = nameOf(other) === 'mv' && filesNamed(other).at(-1) === call.words[0];
    const isWanted = other.tools.length > 0 || lays || placesProgram || written.some(isRead);
    const isTaken =
      isWanted &&
      other.certain &&
      isWhollyKnown(other) &&
      ![...other.words, ...written].some((word) => DEVICE.test(word));
    isUnbroken &&= isTaken || UTILITIES.has(nameOf(other)) || ONLY_TALKS.test(nameOf(other));
    return isTaken;
  });
}

/** A start as something that the editor can do, with `words` in the place of the call's own. */
export function commandOf(starts: Starts, start: Start, words: string[], adjustment?: Adjustment): RecipeCommand {
  const { job, call } = start;
  if (!isWhollyKnown(call)) {
    throw new UserError(
      `How ${job.name} starts ${nameOf(call)} depends on ${call.command.unknown ? 'a $(shell) command that was not run' : 'what the recipe finds as it runs'}. ` +
        `Build ${job.name} to run it as it is, or give the program its arguments with Edit Run Options.`,
    );
  }
  const { host, environment: ofProject } = starts.project;
  const exported = Object.entries(recipeEnvironment(job)).filter(
    ([name, value]) => !OF_MAKE_ITSELF.test(name) && (value !== host.environment[name] || value !== ofProject[name]),
  );
  const lines = preparing(start).map((other) => {
    const [tool] = other.tools;
    const script = scriptOf({
      ...other,
      words: tool ? adjust({ ...tool, arguments: other.words }, adjustment).arguments : other.words,
    });
    return other.command.ignoresErrors || PREPARES_FILES.test(nameOf(other)) ? `${script} || :` : `${script} || exit`;
  });
  const [program = '', ...args] = words;
  const { make } = job;
  return {
    program,
    args,
    cwd: call.directory,
    env: { ...Object.fromEntries(exported), ...call.environment },
    redirections: [...call.streams.redirections],
    feeder: call.streams.feeder,
    preparation: lines.join('\n') || undefined,
    shell:
      make.expander.inScope(job.recipeScope(), () =>
        make.attempt(() => shellOf(make))?.findLast((word) => /sh(\.exe)?$/.test(word)),
      ) ?? '/bin/sh',
  };
}

/** The start as a user would type it. */
export function labelOf({ call, machine }: Start): string {
  const shown = (file: string): string =>
    path.isAbsolute(file) && !file.startsWith('/dev/') ? path.relative(call.directory, file) : file;
  const redirections = call.streams.redirections.map(({ descriptor, operator, target }) => {
    const isUsual = descriptor === Number(!operator.startsWith('<'));
    return `${isUsual ? '' : descriptor}${operator}${shown(target)}`;
  });
  const words = [machine ? nameOf(call) : shown(call.words[0] ?? ''), ...call.words.slice(1)].map(quoteWord);
  const variables = Object.entries(call.environment).map(([name, value]) => `${name}=${quoteWord(value)}`);
  const fed = call.streams.feeder
    ?.replace(/\(cd (?:'[^']*'|\S+) && (.*?)\)(?=; )/gs, '$1')
    .replace(/\{ (.*?); \}/gs, '$1');
  return [...(fed ? [fed, '|'] : []), ...variables, ...words, ...redirections].join(' ').replace(/'?\uffff'?/g, '…');
}
