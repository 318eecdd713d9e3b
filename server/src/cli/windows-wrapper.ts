// What a wrapper does on Windows. It gets its description, the name that it was called by, and the call's arguments.
import fs from 'node:fs';
import path from 'node:path';
import { spawnSync } from 'node:child_process';
import { nodeFiles } from '../host/node-files';
import type { Wrapped } from '../runner/wrappers/form';
import { suppliedFlags } from '../toolchain/adjustment';
import { withResponseFiles } from '../toolchain/meaning';
import { hasStrippingOption, isStripProgram, withoutStripping } from '../toolchain/stripping';
import { isLauncher } from '../toolchain/tools';

const [description = '', , ...args] = process.argv.slice(2);
const { program, name, change } = JSON.parse(Buffer.from(description, 'base64').toString()) as Wrapped;

/** With `-o`, the copy must still be made. */
function skipStrip(): void {
  const output = args.includes('-o') ? args[args.indexOf('-o') + 1] : undefined;
  const input = args.findLast((word, index) => !word.startsWith('-') && !/^-[oRKN]$/.test(args[index - 1] ?? ''));
  if (input && output && input !== output) fs.copyFileSync(input, output);
}

function changedCommand(): string[] {
  const written = [program, ...args];
  // A launcher that is only asked for its statistics takes no compiler flags.
  if (isLauncher(program) && /^(-[sz]$|--)/.test(args[0] ?? '')) return written;
  const whole = withResponseFiles(written, process.cwd(), nodeFiles);
  const kept = change.keepsSymbols && hasStrippingOption(whole) ? withoutStripping(whole) : written;
  return [
    ...(change.launcher && !isLauncher(program) ? change.launcher.split(/\s+/) : []),
    ...kept,
    ...suppliedFlags(whole, change),
  ];
}

function run([first = program, ...rest]: string[]): void {
  const isOurs = (folder: string): boolean =>
    fs.existsSync(path.join(folder, `${name.replace(/\.exe$/i, '')}.exe.command`));
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  process.env.PATH = folders.filter((folder) => !isOurs(folder)).join(path.delimiter);
  delete process.env.ELECTRON_RUN_AS_NODE;
  const { status, error } = spawnSync(first, rest, { stdio: 'inherit' });
  if (error) console.error(`${first}: ${error.message}`);
  process.exitCode = status ?? 127;
}

// Outside a build it changes nothing, in case a recipe has written its path into a file.
const { MAKEWRIGHT_BUILD: build = '', MAKEWRIGHT_JOB: job = '' } = process.env;
if (fs.existsSync(`${job}.start`)) fs.writeFileSync(`${job}.wrapped`, '');
if (!fs.existsSync(build)) run([program, ...args]);
else if (isStripProgram(program)) skipStrip();
else run(changedCommand());
