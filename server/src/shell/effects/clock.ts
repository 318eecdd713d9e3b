import path from 'node:path';
import { outlineOf } from '../outline';

/** With these, `date` shows the time that it is given. */
const GIVES_A_TIME = /^(-\w*[drf]|--(date|reference|file))/;
const RANDOM = /\$\{?RANDOM\b|\/dev\/u?random/;

/** Whether a script asks for the present time, or for something random. */
export function asksTheClock(script: string): boolean {
  const asks = ([program = '', ...args]: readonly string[]): boolean =>
    /^(uuidgen|mktemp)$/.test(path.basename(program)) ||
    (/^g?date$/.test(path.basename(program)) && !args.some((arg) => GIVES_A_TIME.test(arg)));
  return (
    RANDOM.test(script) ||
    (/date|uuidgen|mktemp/.test(script) && outlineOf(script).commands.some(({ words }) => asks(words)))
  );
}
