import type { Environment, Files } from '../host/host';
import type { Location, Message, Unknown } from './location';
import type { Recording } from './trace';

export interface ShellRequest {
  command: string;
  /** The shell and its flags. */
  shell: readonly string[];
  directory: string;
  environment: Environment;
  /** True when any `make` would run this very command while reading. False for one that a recipe or a hover reaches. */
  certain: boolean;
  /** The command as the makefile spells it, before expansion. */
  written: string;
  location?: Location;
}

export type ShellAnswer = { output: string; errors: string; status: number } | { unknown: Unknown };

/** All that an evaluation can reach. Unsaved text, the `$(shell)` rules and caches live behind it. */
export interface World {
  readonly files: Pick<Files, 'readText' | 'readBytes' | 'status' | 'list' | 'realPath'>;
  shell(request: ShellRequest): ShellAnswer;
  /** Called often. It throws to abandon the work. */
  checkpoint(): void;
  report?(message: Message): void;
  /** Shared by evaluations for as long as no file comes or goes. */
  readonly recordings?: Map<string, Recording>;
}
