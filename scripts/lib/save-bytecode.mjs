// Runs the command line with this script's arguments, and then saves the bytecode of what ran.
import { createRequire } from 'node:module';

process.on('exit', createRequire(import.meta.url)('../../dist/cli.js').saveBytecode);
