import type { LinkSite } from '../../../messages/link-sites';
import type { Diagnosis } from '../diagnosis';
import type { ResolvedInput } from '../libraries';
import type { LinkEvidence } from '../link-evidence';

/** Why did this link not find this symbol? */
export interface Question {
  evidence: LinkEvidence;
  /** Demangled. */
  symbol: string;
  sites: readonly LinkSite[];
  /** The inputs that need the symbol. */
  needers: readonly ResolvedInput[];
}

/** Answers only when the evidence shows its cause. */
export type Theory = (question: Question) => Diagnosis | undefined | Promise<Diagnosis | undefined>;

/** The sources that need the symbol, and the project's headers that they include. */
export function filesOfNeeders({ evidence: { inventory }, sites }: Question): string[] {
  const sources = sites.flatMap(
    ({ file, member, place }) => place?.file ?? (file ? inventory.sourcesOf(file, member) : []),
  );
  return inventory.sources.withHeaders(sources);
}
