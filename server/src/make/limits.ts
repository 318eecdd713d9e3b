import { MakeError, type Location } from './location';

/** Far above what real projects bring. They turn a hang or a crash into a message with a place. */
export const LIMITS = {
  makefileBytes: 64 * 1024 * 1024,
  expansionDepth: 2000,
  expansionCharacters: 64 * 1024 * 1024,
  /** References, function calls and turns of a loop, for one line. */
  expansionSteps: 20_000_000,
  includeDepth: 200,
  implicitSearchSteps: 2_000_000,
};

export function pastLimit(what: string, location: Location | undefined): MakeError {
  return new MakeError(`${what}, which is past Makewright's limit`, location, 'limit');
}

/** The engine's own stack and string sizes are limits too. Other errors are thrown on. */
export function asMakeError(error: unknown, location: Location | undefined): MakeError {
  if (error instanceof MakeError) return error;
  if (!(error instanceof RangeError)) throw error;
  return pastLimit(error.message.includes('stack') ? 'the nesting is too deep' : 'a value is too long', location);
}
