/** The edits of makefiles and `#include` lines that go with renaming or moving files and folders. */
import path from 'node:path';
import { distinct } from '../../basics/collections';
import { escapeRegExp } from '../../basics/text';
import { UserError } from '../../basics/user-error';
import { pathFrom } from '../../diagnose/failures/inventory';
import type { Edit } from '../../edit/edits';
import type { Makefiles } from '../../edit/makefile';
import { filesAfter, movedPath, outputAfter } from '../../edit/moved-files';
import { harmOf } from '../../edit/proof/harm';
import { Prover } from '../../edit/proof/prover';
import { textsAfter } from '../../edit/trial';
import { isWithin } from '../../host/paths';
import { sourceFolders } from '../../model/folders';
import type { Model } from '../../model/model';
import type { FileEdit, Move, SourceChange } from '../../protocol';
import { isText } from '../../toolchain/tools';
import { walkFolders } from '../../workspace/discovery';
import { isGenerated } from '../../workspace/generated';
import type { Project } from '../../workspace/project';
import { addition, directProducts } from './add';
import { Automake } from './automake';
import { dependencyFileEdits, firstProven, provenUnder, type Followed } from './follow';
import { HeaderSearch, includeEdits } from './includes';
import { mentionsOf, selectionsOf, type FileMention } from './mentions';
import { applicable, fixFrom, listFilesOf, nameIn, requireReadable, requireWritable, type ListFile } from './places';

/** What else may build or list the file. */
const OTHER_LIST =
  /makefile(?!.*\.(diff|patch|orig|bak)$)|^(CMakeLists\.txt|meson\.build|Kbuild|configure\.ac)$|\.(mk|mak|make|cmake|vcxproj|sh|bat)$/i;
const SEARCH_PATH = /^[ \t]*(?:VPATH[ \t]*[:+]?=|vpath[ \t]+\S+)(?:\\\r?\n|[^#\r\n])*[^\s#]/gm;
const MOST_NAMED = 5;

function filesBelow({ files, settings }: Project, tops: readonly string[]): string[] {
  const found: string[] = [];
  for (const top of tops) {
    walkFolders(files, top, settings.excludeFolders, (folder) => {
      for (const { name, kind } of files.list(folder) ?? []) if (kind === 'file') found.push(path.join(folder, name));
      return true;
    });
  }
  return found;
}

/** Has `VPATH` or `vpath` search the new folder too. */
function searchPathEdits(lists: readonly ListFile[], moves: readonly Move[]): Edit[] {
  for (const list of lists) {
    const found = [...list.file.text.matchAll(SEARCH_PATH)].findLast(({ 0: line }) => !line.includes('%.h'));
    const folders = distinct(moves.map(({ to }) => pathFrom(list, path.dirname(to))));
    if (found)
      return [
        { at: list.file.whole.slice(found.index, found.index + found[0].length).after, text: ` ${folders.join(' ')}` },
      ];
  }
  return [];
}

function* proposalsFor(mentions: readonly FileMention[], searchPath: Edit[]): Generator<Edit[]> {
  for (const selection of selectionsOf(mentions)) {
    const flat = selection.map((mention) => mention.respell(false)).filter(({ at, text }) => at.text !== text);
    yield flat;
    yield selection.map((mention) => mention.respell(true));
    yield [...flat, ...searchPath];
  }
}

function codeFlagsOf(model: Model, source: string): string[] {
  const words = model.compilations().flatMap(({ command }) => (command.source === source ? command.arguments : []));
  return distinct(
    words.filter((word) => /^-([DUOfm]|std=|include)/.test(word) && !word.includes(path.parse(source).name + '.')),
  );
}

async function followInMakefiles(makefiles: Makefiles, moves: readonly Move[], notes: string[]): Promise<Followed> {
  const { project } = makefiles;
  const model = project.model();
  const isFolder = (file: string): boolean => project.files.status(file)?.isDirectory ?? false;
  const automakes = Automake.allOf(makefiles, model);
  if (automakes.length > 0) {
    const named = mentionsOf(
      automakes.flatMap(({ lists }) => lists),
      moves,
      model,
      isFolder,
    ).filter(({ fit, move }) => fit === 'exact' || (fit === 'bare' && isFolder(move.from)));
    const unlisted = automakes.flatMap((automake) =>
      [...automake.unlisted()].flatMap(([name, source]) =>
        moves.some(({ from }) => from === source) ? automake.newList(name, [movedPath(moves, source)]) : [],
      ),
    );
    const edits = [...named.map((mention) => mention.respell(true)), ...unlisted];
    if (edits.length > 0) notes.push(...automakes.flatMap((automake) => automake.notes).slice(0, 1));
    return provenUnder(makefiles, automakes, moves, edits);
  }
  const lists = listFilesOf(makefiles, model);
  const mentions = mentionsOf(lists, moves, model, isFolder);
  const products = directProducts(model).filter(({ sources }) =>
    sources.some((source) => movedPath(moves, source) !== source),
  );
  if (mentions.length === 0 && products.length === 0)
    return { edits: fixFrom(project, '', dependencyFileEdits(makefiles, model, moves))?.edits ?? [] };
  const objects = model
    .compilations()
    .flatMap(({ command: { source, output } }) => (movedPath(moves, source) === source ? [] : output));
  const configuration = project.activeConfiguration();
  const setting = { configuration, goals: project.goalsOf(configuration) };
  // An object that is left over would stand in for a rule that no longer applies.
  const before = await new Prover(project, { ...setting, files: filesAfter(project.files, [], objects) }).before();
  const prover = new Prover(project, {
    ...setting,
    files: filesAfter(project.files, moves, objects),
    reword: (output, { command, directory }) => outputAfter(moves, output, command, directory),
  });
  const leaving = moves.filter(({ from, to }) => path.dirname(from) !== path.dirname(to));
  const searchPath = leaving.length > 0 ? searchPathEdits(lists, leaving) : [];
  const followed = await firstProven(makefiles, moves, before, prover, proposalsFor(mentions, searchPath));
  if ('edits' in followed) {
    for (const {
      command: { output },
    } of products)
      if (before.outputs.has(output) && !followed.after?.outputs.has(output))
        notes.push(`${nameIn(project, output)} is named after its source, so its name changes too.`);
    return followed;
  }

  // No list names the source, and it leaves what a wildcard finds.
  const [move, second] = moves;
  const after = await prover.before();
  if (!move || second || isFolder(move.from) || mentions.some(({ fit }) => fit !== 'bare') || harmOf(before, after, {}))
    throw new UserError(`${followed.refusal}.`);
  const owners = directProducts(after.model).filter(({ sources }) => sources.includes(move.to));
  const names = owners.map(({ command }) => nameIn(project, command.output)).join(' and ');
  if (owners.length > 0)
    notes.push(`${nameIn(project, move.to)} is now compiled into ${names}, by the rules for that place.`);
  if (owners.length > 0) return { edits: [], after };
  const commands = products.map(({ command }) => command);
  const fix = await addition(makefiles, prover, move.to, commands);
  const added = await prover.after([fix]);
  const kept = codeFlagsOf(added.model, move.to);
  const lost = codeFlagsOf(before.model, move.from).filter((flag) => !kept.includes(flag));
  if (lost.length > 0) throw new UserError(`${nameIn(project, move.to)} would be compiled without ${lost.join(' ')}.`);
  return { edits: fix.edits, after: added };
}

/** The files that go on naming a moved file in a way that is not followed, such as `#define CONFIG "old.h"`. */
function leftovers(
  project: Project,
  moves: readonly Move[],
  texts: ReadonlyMap<string, string>,
  edits: FileEdit[],
): string[] {
  const renamed = moves.filter(
    ({ from, to }) => path.basename(from) !== path.basename(to) && path.extname(from) !== '',
  );
  const after = textsAfter(project.files, edits);
  return renamed.flatMap(({ from }) => {
    const name = `(?<![\\w.-])${escapeRegExp(path.basename(from))}(?![\\w.-])`;
    const [inCode, inList] = [
      new RegExp(`^\\s*#\\s*(define|if|elif)\\b.*${name}`, 'm'),
      new RegExp(`^[^#\\n]*${name}`, 'm'),
    ];
    const hasNamesake = (file: string): boolean =>
      path.dirname(file) !== path.dirname(from) && texts.has(path.join(path.dirname(file), path.basename(from)));
    const files = [...texts]
      .filter(([file, text]) => (isText(file) ? inCode : inList).test(after.get(file) ?? text) && !hasNamesake(file))
      .map(([file]) => nameIn(project, file));
    const more = files.length > MOST_NAMED ? ' and others' : '';
    return files.length > 0
      ? `${path.basename(from)} is still named in ${files.slice(0, MOST_NAMED).join(', ')}${more}.`
      : [];
  });
}

/** It throws if the makefiles cannot follow. `unsaved` has the editor's text of sources and headers. */
export async function moveSources(
  makefiles: Makefiles,
  given: readonly Move[],
  unsaved: Readonly<Record<string, string>> = {},
): Promise<SourceChange> {
  const { project } = makefiles;
  const { files } = project;
  const model = requireReadable(project);
  const isOutput = (file: string): boolean =>
    files.status(file)?.isDirectory === false && model.producerOf(file)?.job.target.phony === false;
  const moves = given.filter(({ from }) => !isWithin(from, project.id) && !isOutput(from));
  const notes: string[] = [];
  const followed = moves.length > 0 ? await followInMakefiles(makefiles, moves, notes) : { edits: [] };
  const edits = applicable(project, followed.edits, notes);
  const title = `Follow ${given.map(({ to }) => nameIn(project, to)).join(', ')}`;
  if (!moves.some(({ from }) => isText(from) || filesBelow(project, [from]).some(isText)))
    return { title, edits, notes };

  const tops = distinct([project.shell.root, ...sourceFolders(model, project.directory)]);
  const readable = distinct(filesBelow(project, tops)).filter((file) =>
    isText(file) ? !isOutput(file) : OTHER_LIST.test(path.basename(file)) && !isGenerated(files, file),
  );
  const texts = new Map(
    readable.map((file) => [file, (unsaved[file] ?? files.readText(file) ?? '').replace(/^\ufeff/, '')]),
  );
  const before = new HeaderSearch(files, model);
  const after = new HeaderSearch(filesAfter(files, moves), model, moves, followed.after?.model);
  const includes = [...texts].flatMap(([file, text]) =>
    isText(file) ? includeEdits(file, text, moves, before, after) : [],
  );
  requireWritable(project, includes);
  notes.push(...leftovers(project, moves, texts, edits));
  return { title, edits: [...edits, ...includes], notes };
}
