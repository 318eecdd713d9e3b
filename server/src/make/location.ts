export interface Source {
  path: string;
  /** As make spells it in messages and in `MAKEFILE_LIST`. */
  name: string;
  text: string;
}

/** One logical line. Lines start at 1. */
export interface Location {
  source: Source;
  line: number;
  lastLine: number;
  /** make numbers a recipe's lines by counting commands, so its messages can name another line. */
  reportedLine?: number;
  /** For text that `$(eval)` read: the line of the `define` that it came from. */
  template?: Location;
  /** For a `define`: where each line of its value starts. */
  bodyLines?: number[];
}

/** Why a value may differ from make's. */
export interface Unknown {
  reason: string;
  /** The command that was not run, if the user may allow it. */
  command?: string;
  /** The command ran, but took too long or printed too much. */
  pastLimit?: boolean;
  location?: Location;
}

export type MessageCode =
  | 'error-function'
  | 'warning-function'
  | 'info-function'
  | 'shell-output'
  | 'missing-separator'
  | 'recipe-before-target'
  | 'unterminated-reference'
  | 'unbalanced-conditional'
  | 'recursive-variable'
  | 'overridden-recipe'
  | 'circular-dependency'
  | 'no-rule'
  | 'no-makefile'
  | 'limit'
  | 'other';

/** Something that make prints. `text` is in make's words, without the place. */
export interface Message {
  code: MessageCode;
  text: string;
  location?: Location;
  related?: Location;
  /** make stops here. */
  fatal?: boolean;
  /** It arose after reading, so it only matters to a build that reaches that recipe. */
  inRecipe?: boolean;
  unknown?: Unknown;
}

/** Thrown where make stops. */
export class MakeError extends Error {
  constructor(
    text: string,
    readonly location?: Location,
    readonly code: MessageCode = 'other',
  ) {
    super(text);
  }

  toMessage(): Message {
    return { code: this.code, text: this.message, location: this.location, fatal: true };
  }
}

export function describeLocation(location: Location): string {
  return `${location.source.name}:${location.reportedLine ?? location.line}`;
}

/** The line as make prints it, where `program` is `make` or `make[1]`. */
export function formatMessage(message: Message, program: string): string {
  const place = message.location ? describeLocation(message.location) : program;
  return message.fatal ? `${place}: *** ${message.text}.  Stop.` : `${place}: ${message.text}`;
}
