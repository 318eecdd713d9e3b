import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';

const BUNDLE = path.join(__dirname, 'commands.js');
const BYTECODE = path.join(__dirname, `commands-${process.platform}-${process.arch}.bytecode`);

/**
 * Compiling the bundle takes longer than reading a small project, so the build leaves V8's bytecode beside it. Another
 * version of V8 rejects that, and compiles as usual.
 */
const script = new Script(`(function(require,__dirname){${fs.readFileSync(BUNDLE, 'utf8')}\n})`, {
  filename: BUNDLE,
  cachedData: fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined,
});

/** For the build: saves the bytecode of every function that has run. */
export function saveBytecode(): void {
  fs.writeFileSync(BYTECODE, script.createCachedData());
}

(script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
