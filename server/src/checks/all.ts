import type { Check } from './core/check';
import { foreignMakefile } from './reading/foreign-makefile';
import { makeStops } from './reading/make-stops';

export const CHECKS: readonly Check[] = [foreignMakefile, makeStops];
