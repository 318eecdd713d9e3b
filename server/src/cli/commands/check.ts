import { CHECKS } from '../../checks/all';
import { applyFixes } from '../../checks/apply';
import { commandsToScan, findMistakes, type Finding } from '../../checks/run';
import { sarifOf } from '../../checks/sarif';
import type { Host } from '../../host/host';
import { describeMessage, readingError } from '../../project/notices';
import { UserError } from '../../project/user-error';
import type { Fix, Settings } from '../../protocol';
import { loadBundledParser } from '../../syntax/bundled';
import type { SyntaxParser } from '../../syntax/parser';
import { projectOf, shown, showProgress, type Command, type CommandLine } from '../command';

declare const MAKEWRIGHT_VERSION: string;

/** One repair can bring the next mistake of its kind to light. */
const MOST_ROUNDS = 20;

function knownCode(code: string): string {
  if (CHECKS.some((check) => check.code === code)) return code;
  throw new UserError(
    `There is no check ${code}. The codes are ${CHECKS.map((check) => check.code)
      .sort()
      .join(', ')}.`,
  );
}

function levelsOf(written: string | undefined): Settings['checks'] {
  const levels: Settings['checks'] = {};
  for (const pair of written?.split(',') ?? []) {
    const [code = '', level] = pair.trim().split('=');
    if (level !== 'error' && level !== 'warning' && level !== 'hint' && level !== 'off')
      throw new UserError(`--levels takes CODE=error, warning, hint or off, not ${pair}.`);
    levels[knownCode(code)] = level;
  }
  return levels;
}

async function findingsFor(line: CommandLine, host: Host, parser: SyntaxParser): Promise<Finding[]> {
  const project = projectOf(line, host, { checks: levelsOf(line.options.get('levels')) });
  const model = project.model();
  const error = readingError(model.top.make);
  if (error?.code === 'no-makefile') throw new UserError(describeMessage(error));
  const commands = commandsToScan(project, parser);
  if (commands.length > 0) await project.scan(commands, model, { onProgress: showProgress('Scanning headers') });
  return findMistakes(project, parser);
}

/** Gives how many fixes were applied. `tried` keeps a fix that does not cure its finding from being applied twice. */
function repair(findings: Finding[], host: Host, tried: Set<string>): number {
  const keys = new Map<Fix, string>();
  for (const { file, message, fixes } of findings) {
    const [fix] = fixes.slice(0, -1);
    const key = JSON.stringify([file, message, fix?.edits]);
    if (fix && !tried.has(key)) keys.set(fix, key);
  }
  const { contents, applied } = applyFixes([...keys.keys()], (file) => host.files.readBytes(file));
  for (const [file, content] of contents) {
    try {
      host.files.write(file, content);
    } catch (error) {
      throw new UserError(`${file} cannot be written: ${error instanceof Error ? error.message : String(error)}`);
    }
  }
  for (const fix of applied) tried.add(keys.get(fix) ?? '');
  return applied.length;
}

function* describe(findings: Finding[]): Generator<string> {
  const placeOf = ({ file, range: { start } }: Pick<Finding, 'file' | 'range'>): string =>
    `${shown(file)}:${start.line + 1}:${start.character + 1}`;
  for (const finding of findings) {
    yield `${placeOf(finding)}: ${finding.severity}: ${finding.message} [${finding.code}]`;
    for (const note of finding.related) yield `${placeOf(note)}: note: ${note.message}`;
  }
  if (findings.length === 0) yield 'No mistakes found.';
}

export const check: Command = {
  usage: '[--fix CODE]',
  summary: 'Find mistakes in the makefiles',
  options: {
    fix: ['CODE', "Apply that check's quick fixes to the files, and list what remains"],
    levels: ['LIST', 'Set levels, such as plain-make=error,missing-phony=off'],
    sarif: ['', 'Print SARIF 2.1.0'],
  },
  operands: [0, 0],
  async run(line, host) {
    const fixing = line.options.get('fix');
    if (fixing !== undefined) knownCode(fixing);
    const parser = await loadBundledParser();
    let findings = await findingsFor(line, host, parser);
    const tried = new Set<string>();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      if (
        repair(
          findings.filter(({ code }) => code === fixing),
          host,
          tried,
        ) === 0
      )
        break;
      findings = await findingsFor(line, host, parser);
    }
    if (fixing) process.stderr.write(`makewright: applied ${tried.size} ${tried.size === 1 ? 'fix' : 'fixes'}.\n`);

    const failed = findings.some(({ severity }) => severity === 'error');
    if (line.options.has('sarif')) {
      const json = sarifOf(findings, host.files.realPath(process.cwd()) ?? process.cwd(), MAKEWRIGHT_VERSION);
      return { json, failed, lines: () => [JSON.stringify(json, undefined, 2)] };
    }
    const json = findings.map(({ code, severity, file, range: { start }, message, fixes }) => ({
      code,
      severity,
      file,
      line: start.line + 1,
      column: start.character + 1,
      message,
      fixable: fixes.length > 1,
    }));
    return { json, failed, lines: () => describe(findings) };
  },
};
