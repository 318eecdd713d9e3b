import path from 'node:path';
import { withoutDotSlash } from '../make/file-lists';
import { UserError } from '../project/user-error';
import type { FileEdit, TextPosition } from '../protocol';
import type { SyntaxDocument } from '../syntax/document';
import type { Excerpt } from '../syntax/source';
import { readingOf, type Editor, type Reading } from './editor';
import { familiesAround, filesOf, searchIn, type Family } from './families';
import { isGenerated } from './generated';
import { DIRECTIVES } from './manual/directives';
import { FUNCTIONS } from './manual/functions';
import { SPECIAL_TARGETS } from './manual/special-targets';
import { explainVariable } from './manual/variables';
import { boundOccurrences, occurrencesOf } from './occurrences';
import type { FileRange } from './ranges';
import { subjectAt, type Subject } from './subject';
import { searchTarget } from './target-search';
import { computedNames, isExported, searchVariable } from './variable-search';

/** The places to change, once it is known that changing them keeps the build as it is. */
interface Plan {
  places: (FileRange & { role?: string })[];
  families: Family[];
  /** Throws when the new name is taken. */
  checkFree(name: string): void;
}

class Renamer {
  private readonly name: string;

  constructor(
    private readonly editor: Editor,
    private readonly reading: Reading,
    private readonly file: string,
    readonly subject: Subject,
  ) {
    this.name = withoutDotSlash(subject.text);
  }

  plan(document: SyntaxDocument): Plan {
    const { subject } = this;
    if (subject.text.includes('$'))
      this.refuse('make computes this name. Rename the variables that it is made of, or change it by hand');
    const plan =
      subject.kind === 'local'
        ? this.ofLocal(boundOccurrences(document, subject.name).map((range) => ({ file: this.file, range })))
        : subject.kind === 'variable'
          ? this.ofVariable()
          : this.ofTarget();
    for (const place of new Map(plan.places.map((found) => [found.file, found])).values())
      this.checkEditable(place, plan.families);
    return plan;
  }

  private refuse(reason: string): never {
    throw new UserError(`${this.name} cannot be renamed: ${reason}.`);
  }

  private at({ file, range }: FileRange): string {
    return `${path.relative(this.reading.project.directory, file)}:${range.start.line + 1}`;
  }

  private taken(name: string, place: FileRange | undefined): void {
    if (place) throw new UserError(`${name} is already used at ${this.at(place)}. Choose another name.`);
  }

  private checkEditable(place: FileRange, families: Family[]): void {
    const { workspace } = this.editor;
    if (place.file !== this.file && !workspace.holds(place.file))
      this.refuse(`it is used in ${place.file}, which is outside the workspace`);
    const isRemade = families.some(({ instance: { make }, files }) => {
      const known = files.get(place.file) ?? place.file;
      const rules = [path.relative(make.directory, known), known].map((name) => make.rules.targets.get(name)?.rule);
      return rules.some((rule) => rule?.recipe?.some(({ text }) => !/^[\s@:;]*$/.test(text)));
    });
    if (isRemade || isGenerated(workspace.files, place.file))
      this.refuse(`it is used at ${this.at(place)}, in a generated file`);
  }

  private checkFreeVariable(name: string, families: Family[]): void {
    if (explainVariable(name) ?? FUNCTIONS.get(name) ?? DIRECTIVES.get(name))
      throw new UserError(`${name} has a meaning of its own in make. Choose another name.`);
    const written = filesOf(families).flatMap((file) =>
      searchIn(this.editor, file, name, (document) => occurrencesOf(document, name)),
    );
    this.taken(
      name,
      written.find(({ role }) => role !== 'word' && role !== 'setting' && role !== 'shell'),
    );
    if (families.some(({ instance }) => instance.make.globals.get(name)))
      throw new UserError(`${name} already has a value. Choose another name.`);
  }

  private ofLocal(places: FileRange[]): Plan {
    const { written, families } = searchVariable(this.editor, this.reading, this.file, this.name);
    // make's loops bind dynamically: a variable that the body expands sees the loop's variable too.
    const outside = written.find(({ role, deferred }) => role === 'use' && deferred);
    if (outside) this.refuse(`${this.at(outside)} may get its value from this loop`);
    return { places, families, checkFree: (name) => this.checkFreeVariable(name, families) };
  }

  private ofVariable(): Plan {
    const { editor, reading, name } = this;
    if (/^\d+$/.test(name)) this.refuse('it is an argument of $(call)');
    if (/^[@%*<?^+|][DF]?$/.test(name)) this.refuse('it is an automatic variable, which make sets for each recipe');
    if (explainVariable(name)) this.refuse('make and its built-in rules know it by this name');
    const { families, written, occurrences, exported } = searchVariable(editor, reading, this.file, name);
    if (name in reading.project.environment) this.refuse('the environment has a variable of this name');
    if (reading.model.top.make.commandVariables.has(name))
      this.refuse('the selected configuration sets it on the command line');

    const computed = computedNames(editor, families, name);
    const word = written.find(({ role, deferred }) => role === 'word' && deferred);
    const risk = computed.find(({ gives }) => gives) ?? computed.find(({ hasText }) => hasText || word);
    if (risk)
      this.refuse(`the computed name ${risk.text} at ${this.at(risk)} ${risk.gives ? 'stands' : 'may stand'} for it`);
    if (!occurrences.some(({ role }) => role === 'definition' || role === 'hand-over'))
      this.refuse('no makefile assigns it, so its value comes from the command line or the environment');
    const ambiguous = written.find(({ role }) => role === 'ambiguous');
    if (ambiguous) this.refuse(`at ${this.at(ambiguous)} it may be make's variable or the shell's`);
    const binder = written.find(({ role }) => role === 'binder');
    if (binder && occurrences.some(({ role, deferred }) => role === 'use' && deferred))
      this.refuse(`the loop at ${this.at(binder)} binds the same name`);
    const readers = families.filter(
      ({ instance, files }) =>
        instance.caller && occurrences.some(({ file, role }) => role === 'use' && files.has(file)),
    );
    if (exported && readers.length === 0 && !occurrences.some(({ role }) => role === 'shell'))
      this.refuse('it is exported, so the programs that recipes start may read it by this name');
    return { places: occurrences, families, checkFree: (other) => this.checkFreeVariable(other, families) };
  }

  private ofTarget(): Plan {
    const { editor, reading, name } = this;
    const { make } = reading.instance;
    const target = make.rules.targets.get(name);
    if (SPECIAL_TARGETS.has(name)) this.refuse('make knows it by this name');
    if (!target?.phony) this.refuse('only a .PHONY target can be, since any other name is that of a file');
    if (target.rule?.kind === 'static-pattern') this.refuse('its rule matches it against a pattern');
    if (target.rule?.recipe?.some(({ text }) => /\$[({]?[@*]/.test(text)))
      this.refuse('its recipe uses the name, through $@');
    const families = familiesAround(editor, reading, this.file);
    const places = searchTarget(editor, families, path.resolve(make.directory, name));
    const risk = places.find(({ role }) => role === 'computed' || role === 'word');
    if (risk) this.refuse(`${this.at(risk)} may name it in a way that cannot be changed safely`);
    const sharer = families.find(
      ({ instance, files }) =>
        instance.make.directory !== make.directory && instance.make.rules.targets.has(name) && files.has(this.file),
    );
    if (sharer) this.refuse('makes in several folders read this rule');
    const checkFree = (other: string): void => {
      const used = searchTarget(editor, families, path.resolve(make.directory, other));
      this.taken(
        other,
        used.find(({ role }) => role !== 'word'),
      );
    };
    return { places, families, checkFree };
  }
}

function planAt(editor: Editor, file: string, position: TextPosition): Plan & { subject: Subject } {
  const reading = readingOf(editor.workspace, file);
  const document = editor.documentOf(file);
  const subject = document && subjectAt(document, position);
  if (!reading || !subject || subject.kind === 'included-file' || subject.kind === 'word')
    throw new UserError('Only variables and .PHONY targets can be renamed.');
  return { ...new Renamer(editor, reading, file, subject).plan(document), subject };
}

/** The name under the cursor. It throws, with the reason, where a rename could change the build. */
export function prepareRename(editor: Editor, file: string, position: TextPosition): Excerpt {
  const { text, range } = planAt(editor, file, position).subject;
  return { text, range };
}

export function rename(editor: Editor, file: string, position: TextPosition, newName: string): FileEdit[] {
  const plan = planAt(editor, file, position);
  if (newName === plan.subject.text) return [];
  const isShells = plan.families.some(({ instance }) => isExported(instance.make, plan.subject.text));
  if (!(isShells ? /^[A-Za-z_]\w*$/ : /^[\p{L}_][\p{L}\w.-]*$/u).test(newName)) {
    const allowed = isShells ? 'digits and underscores, since it is exported' : 'digits, underscores, hyphens and dots';
    throw new UserError(`"${newName}" will not do as a name. Start with a letter, and go on with letters, ${allowed}.`);
  }
  plan.checkFree(newName);
  return plan.places.map(({ file: where, range, role }) => {
    const source = editor.documentOf(where)?.source;
    const before = source?.textOf(source.lineSpan(range.start.line)).slice(0, range.start.character) ?? '';
    // `$X` needs brackets for a longer name.
    const isBare = before.endsWith('$') && role !== 'shell';
    return { file: where, range, newText: isBare ? `(${newName})` : newName };
  });
}
