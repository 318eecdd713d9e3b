import path from 'node:path';
import { forEachChild, parse, type Command, type SyntaxNode, type Word, type WordPart } from 'unbash';
import { effectsOf } from '../../shell/effects/effects';
import { isMakeProgram } from '../../toolchain/tools';

/** Something that a script destroys. Patterns are not expanded, so it does not depend on the files of today. */
export type Removal =
  | { kind: 'file' | 'tree' | 'overwrite'; file: string }
  /** The arguments of a sub-make that cleans. */
  | { kind: 'sub-make'; text: string }
  /** What goes depends on the run. The text holds all that it could depend on. */
  | { kind: 'script'; text: string };

const REMOVER = String.raw`rm|rmdir|unlink|shred|truncate|del|erase|rd`;
/** Also where it is an argument: of `sudo`, `xargs`, `find -exec`, `sh -c` or `ssh`. */
const REMOVING_WORDS = new RegExp(
  String.raw`(?<![\w.-])(?:${REMOVER}|mv|git\s(?:[^;&|]*\s)?(?:clean|reset|checkout|restore|stash)|-E\s+remove\w*|--?(?:delete|remove)[\w-]*|rmtree)(?![\w./:-])`,
);
const REMOVING_VARIABLE = /\$[({]\w*(?:RM|DEL|REMOVE)\w*[)}]/;
const CHOOSES = new Set(['If', 'For', 'While', 'Case', 'Function']);

export function isCleaningGoal(name: string): boolean {
  return /clean|clobber|mrproper|uninstall|purge/.test(name) && !/[.=]/.test(path.basename(name));
}

/** Whether a makefile's text, before expansion, looks like a command that removes. */
export function mentionsRemoval(text: string): boolean {
  return REMOVING_WORDS.test(text) || REMOVING_VARIABLE.test(text);
}

function isLiteral(part: WordPart): boolean {
  return part.type === 'DoubleQuoted' ? part.parts.every(isLiteral) : /^(Literal|SingleQuoted|Glob)$/.test(part.type);
}

const valueOf = (word: Word): string | undefined => (word.parts?.every(isLiteral) === false ? undefined : word.value);

/** Looks at every command, whichever branch it is in: the branch that is taken today may not be tomorrow's. */
class Search {
  readonly found: Removal[] = [];
  /** False once a test or a `cd` to an unknown folder has had a say. */
  private isPlain = true;

  constructor(
    private readonly script: string,
    private directory: string,
    private readonly start = directory,
  ) {}

  visit(node: SyntaxNode): void {
    const { directory } = this;
    if (CHOOSES.has(node.type)) this.isPlain = false;
    if (node.type === 'Command') this.command(node);
    if (node.type === 'Redirect' && /^(>|>\||&>)$/.test(node.operator) && node.target)
      this.overwrites(valueOf(node.target));
    forEachChild(node, (child) => void this.visit(child));
    if (node.type === 'Subshell' || node.type === 'CommandExpansion') this.directory = directory;
  }

  private overwrites(name: string | undefined): void {
    if (name && !name.startsWith('/dev/'))
      this.found.push({ kind: 'overwrite', file: path.resolve(this.directory, name) });
  }

  private command({ name, args }: Command): void {
    const program = path.basename(name?.value ?? '');
    const values = args.map((arg) => (arg.type === 'Word' ? valueOf(arg) : undefined));
    const known = values.filter((value) => value !== undefined);
    const operands = known.filter((value) => !value.startsWith('-'));
    const text = args.map((arg) => arg.text).join(' ');
    const { work, writes, removes, copies, isRecursive } = effectsOf({ words: [program, ...known] });
    if (/^(cd|pushd|popd)$/.test(program)) {
      if (operands[0] === undefined) this.isPlain = false;
      else this.directory = path.resolve(this.directory, operands[0]);
    } else if (work === 'tests') this.isPlain = false;
    else if (isMakeProgram(program)) {
      if (operands.some(isCleaningGoal)) this.found.push({ kind: 'sub-make', text: `${this.directory}: ${text}` });
    } else if (removes.length > 0 && this.isPlain && known.length === values.length) {
      for (const file of writes) this.overwrites(file);
      for (const file of removes)
        this.found.push({ kind: isRecursive ? 'tree' : 'file', file: path.resolve(this.directory, file) });
    } else if (removes.length === 0 && (copies.length > 0 || (work === 'filters' && writes.length > 0)))
      for (const file of writes) this.overwrites(file);
    else if (!/^(none|prints)$/.test(work) && REMOVING_WORDS.test(`${program} ${text}`))
      this.found.push({ kind: 'script', text: `${this.start}: ${this.script}` });
  }
}

export function removalsIn(script: string, directory: string): Removal[] {
  if (!REMOVING_WORDS.test(script) && !/>|\b(cp|tee|ln|install)\s|make\b/.test(script)) return [];
  const search = new Search(script, directory);
  const tree = parse(script);
  search.visit(tree);
  const isUnread = tree.errors?.length && REMOVING_WORDS.test(script);
  return isUnread ? [{ kind: 'script', text: `${directory}: ${script}` }] : search.found;
}
