import type { ConfigurationInfo } from '../../protocol';
import { quoteWord } from '../../shell/interpreter';
import { digest } from '../../model/stored';
import type { Adjustment } from '../../toolchain/adjustment';

/** One way to run make. */
export interface Configuration {
  name: string;
  origin: ConfigurationInfo['origin'];
  /** Options and assignments. */
  arguments: string[];
  goals: string[];
  environment: Record<string, string>;
  /** Each a path with its arguments. Only `Project.configuration` runs them, and adds what they set to `environment`. */
  scripts?: string[][];
  /** The variables that they have removed. */
  unset?: string[];
  adjustment?: Adjustment;
  /** What is supplied in a build whose targets the makefile's own switch does not reach. */
  fallback?: Adjustment;
  makePath?: string;
  buildLog?: string;
}

export const AS_WRITTEN: Configuration = {
  name: 'default',
  origin: 'as-written',
  arguments: [],
  goals: [],
  environment: {},
};

/** The name of the supplied configuration whose programs count what they run. */
export const COVERAGE = 'coverage';

/** Equal for configurations that run make alike, whatever their names. */
export function keyOf({
  arguments: args,
  goals,
  environment,
  adjustment,
  unset = [],
  makePath,
}: Configuration): string {
  return digest(JSON.stringify([args, goals, environment, adjustment, ...unset, ...(makePath ? [makePath] : [])]));
}

export function describeAdjustment({ flags, keepsSymbols, optimises, launcher }: Adjustment): string {
  const changes = [
    flags.length > 0 && `add ${flags.join(' ')}`,
    optimises && 'add -O2 where a source is not optimised',
    keepsSymbols && 'prevent stripping',
    launcher && `call ${launcher}`,
  ];
  return `compiler wrappers ${changes.filter(Boolean).join(' and ')}`;
}

/** `always` are the arguments of the settings, which every configuration gets. */
export function describe(configuration: Configuration, always: readonly string[] = []): ConfigurationInfo {
  const { name, origin, environment, adjustment, scripts = [] } = configuration;
  const variables = Object.entries(environment).map(([variable, value]) => `${variable}=${quoteWord(value)}`);
  const command = [
    ...scripts.map((script) => `. ${script.map(quoteWord).join(' ')};`),
    ...variables,
    'make',
    ...[...always, ...configuration.arguments, ...configuration.goals].map(quoteWord),
  ].join(' ');
  return { name, origin, detail: adjustment ? `${command}; ${describeAdjustment(adjustment)}` : command };
}
