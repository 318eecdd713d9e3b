/** What one command needs that is not there when it runs, and what it leaves behind. */
import path from 'node:path';
import { findProgram } from '../../../host/find-program';
import { askVariable } from '../../../make/expand/ask';
import { effectsOfCall } from '../../../model/step-effects';
import type { RecipeCall, Step } from '../../../model/steps';
import { isUnderstood } from '../../../shell/effects/effects';
import type { Effects } from '../../../shell/effects/types';
import { isKnown } from '../../../shell/state';
import { toolOf, isText } from '../../../toolchain/tools';
import type { Certainty, Fault } from './fault';
import type { Stage } from './stage';
import { toolFaults } from './tool-faults';
import { nameFrom } from './tree';
import { PROGRAMS, SHELL_WORDS } from './vocabulary';

/** Undefined where the simulation cannot follow the command. */
function followedEffectsOf(call: RecipeCall): Effects | undefined {
  const effects = call.words.every(isKnown) && !call.libtool ? effectsOfCall(call) : undefined;
  const mayWriteMore = effects?.work === 'generates' && effects.updates.length === 0;
  const copiesTrees = effects?.isRecursive && effects.copies.length > 0 && effects.removes.length === 0;
  return effects && isUnderstood(effects) && !mayWriteMore && !copiesTrees ? effects : undefined;
}

/** Most are on this machine's `PATH` as it was, so each name is looked up once. */
export class Programs {
  private readonly known = new Map<string, boolean>();

  constructor(private readonly stage: Stage) {}

  faultOf({ started: word, directory, environment }: RecipeCall, { job: { make } }: Step): Fault | undefined {
    const { stage } = this;
    if (SHELL_WORDS.includes(word) || this.known.get(word)) return undefined;
    const file = path.resolve(directory, word);
    const isData = isText(word) || /^-|\.[oa]$|^\+?=$/.test(word);
    if (isData) {
      const message = `The command starts with ${word}, which is no program.`;
      return { kind: 'program', certainty: word.startsWith('./') ? 'possible' : 'sure', word, message };
    }
    const { value, unknown } = askVariable(make, {}, 'PATH');
    const PATH = environment.PATH ?? value;
    const isFound = word.includes('/') ? stage.has(file) : findProgram(stage.files, word, directory, { PATH });
    if (!word.includes('/')) this.known.set(word, Boolean(isFound));
    if (isFound) return undefined;
    // A real tool that this machine lacks is no slip in the makefile.
    const isReal = toolOf(word) !== undefined || PROGRAMS.includes(word) || path.isAbsolute(word);
    const certainty = isReal || unknown || stage.isObscure ? 'possible' : 'likely';
    return { kind: 'program', certainty, word, message: `There is no program ${word}.` };
  }
}

export function folderFault(folder: string, directory: string, what: string, stage: Stage): Fault {
  const word = nameFrom(directory, folder);
  const message = `The folder ${word} does not exist and nothing creates it first, so ${what}.`;
  return { kind: 'folder', certainty: stage.certainty, word, message };
}

function inputFault(name: string, { directory, words: [program] }: RecipeCall, stage: Stage): Fault | undefined {
  const file = path.resolve(directory, name);
  const word = path.isAbsolute(name) ? nameFrom(directory, file) : name;
  const [link, linking] = stage.built.get(file) ?? [];
  if (link?.kind === 'link' && link.product === 'program' && file.endsWith('.o') && toolOf(program ?? '')) {
    const call = linking?.calls.find(({ tools }) => tools.includes(link));
    const message = `Without -c, the command links ${word} as a program, and makes no object.`;
    const certainty = link.arguments.some((arg) => /^-(nostdlib|i|Ur|Wl,.*)$/.test(arg)) ? 'possible' : 'sure';
    return { kind: 'output', certainty, word: '-c', message, job: linking?.job, call, wanted: ['-c'] };
  }
  if (stage.has(file) || /[*?[]/.test(name)) return undefined;
  const idle = stage.unwritten.get(file);
  if (!idle) {
    const message = `${program} reads ${word}, which does not exist and which nothing makes first.`;
    return { kind: 'input', certainty: path.isAbsolute(word) ? 'possible' : stage.certainty, word, message };
  }
  const other = idle.tools.at(-1)?.output;
  const does = other ? `writes ${nameFrom(idle.job.make.directory, other)} and not` : 'does not write';
  const message = `The recipe ${does} ${idle.job.name}, so ${program} then fails to read that.`;
  return {
    kind: 'output',
    certainty: stage.certainty,
    word: idle.job.name,
    message,
    job: idle.job,
    call: idle.calls.at(-1),
  };
}

function* utilityFaults({ words, streams }: RecipeCall, { folders, reads }: Effects): Generator<Fault> {
  const [program = '', ...args] = words;
  const lacks = (what: string, certainty: Certainty): Fault => ({
    kind: 'arguments',
    certainty,
    word: '',
    message: `${program} gets no ${what}.`,
  });
  const count = args.filter((arg) => !arg.startsWith('-')).length;
  const isFed = streams.feeder !== undefined || streams.redirections.some(({ descriptor }) => descriptor === 0);
  if (program === 'mkdir' && folders.length === 0) yield lacks('folder to create', 'sure');
  else if (/^(cp|mv)$/.test(program) && count < 2 && !args.some((arg) => /^(-t|--target)/.test(arg)))
    yield lacks('source or no destination', 'sure');
  else if (program === 'sed' && count < 2 && !isFed) yield lacks('script or no file to read', 'likely');
  else if (program === 'ranlib' && reads.length === 0) yield lacks('archive', 'sure');
}

function* writingFaults(
  call: RecipeCall,
  { reads, writes, folders, needsAbsent }: Effects,
  stage: Stage,
): Generator<Fault> {
  const { directory, words } = call;
  const [program = ''] = words;
  const makesParents = needsAbsent.length === 0;
  for (const folder of folders.map((name) => path.resolve(directory, name))) {
    if (stage.files.status(folder)?.isDirectory === false) {
      const word = nameFrom(directory, folder);
      yield { kind: 'arguments', certainty: 'possible', word, message: `${word} is a file, so mkdir fails.` };
    } else if (!makesParents && !stage.hasFolder(path.dirname(folder)))
      yield { ...folderFault(path.dirname(folder), directory, 'mkdir fails without -p', stage), wanted: ['-p'] };
    else if (!makesParents && stage.hasCreated(folder)) {
      const message = `An earlier job has created ${nameFrom(directory, folder)}, so mkdir fails without -p.`;
      yield { kind: 'arguments', certainty: 'likely', word: '-p', message, wanted: ['-p'] };
    }
    stage.addFolder(folder);
  }
  for (const name of writes) {
    const file = path.resolve(directory, name);
    const folder = name.endsWith('/') ? file : path.dirname(file);
    if (!stage.hasFolder(folder)) {
      yield folderFault(folder, directory, `${program} cannot write ${nameFrom(directory, file)}`, stage);
      stage.addFolder(folder);
    }
    if (!stage.hasFolder(file)) stage.add(file);
    else if (call.tools.length === 0) for (const source of reads) stage.add(path.join(file, path.basename(source)));
    else
      yield {
        kind: 'arguments',
        certainty: 'sure',
        word: name,
        message: `${program} cannot write ${nameFrom(directory, file)}, which is a folder.`,
      };
  }
}

/** Adds the command's outputs to the simulated file system. Gives whether all of that is known. */
export function* callFaults(call: RecipeCall, step: Step, stage: Stage): Generator<Fault, boolean> {
  const { words, tools, streams } = call;
  const tool = toolOf(words[0] ?? '') ?? (tools.length > 0 ? 'compiler' : undefined);
  const access = followedEffectsOf(call);
  if (!access) {
    for (const { output } of tools) stage.add(output);
    return false;
  }
  yield* tool ? toolFaults(call, tool, step, stage) : utilityFaults(call, access);
  const fed = streams.redirections.flatMap(({ operator, target }) =>
    operator === '<' && isKnown(target) ? target : [],
  );
  for (const name of [...access.reads, ...fed]) {
    const fault = inputFault(name, call, stage);
    if (fault) yield fault;
  }
  yield* writingFaults(call, access, stage);
  for (const command of tools) stage.built.set(command.output, [command, step]);
  return true;
}
