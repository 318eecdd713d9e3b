import { UserError } from '../../basics/user-error';
import { failingCommand, leftOut } from '../slips/codes';
import { headerInCompileInputs } from './commands/header-in-compile-inputs';
import { hostLibrary } from './commands/host-library';
import { libraryOrder } from './commands/library-order';
import { libraryPathIsFile } from './commands/library-path-is-file';
import { linkFlagInCompile } from './commands/link-flag-in-compile';
import type { Check } from './core/check';
import { conditionalSpace } from './reading/conditional-space';
import { constantCondition } from './reading/constant-condition';
import { fileForm } from './reading/file-form';
import { foreignMakefile } from './reading/foreign-makefile';
import { makeStops } from './reading/make-stops';
import { makeWarns } from './reading/make-warns';
import { missingInclude } from './reading/missing-include';
import { missingSeparator } from './reading/missing-separator';
import { recipeBeforeTarget } from './reading/recipe-before-target';
import { unbalancedConditional } from './reading/unbalanced-conditional';
import { unterminatedReference } from './reading/unterminated-reference';
import { assignmentInRecipe } from './recipes/assignment-in-recipe';
import { bashSyntax } from './recipes/bash-syntax';
import { directiveInRecipe } from './recipes/directive-in-recipe';
import { linkOnce } from './recipes/link-once';
import { plainMake } from './recipes/plain-make';
import { shellFunctionInRecipe } from './recipes/shell-function-in-recipe';
import { shellStateLost } from './recipes/shell-state-lost';
import { swallowedFailure } from './recipes/swallowed-failure';
import { circularDependency } from './rules/circular-dependency';
import { defaultGoal } from './rules/default-goal';
import { directoryPrerequisite } from './rules/directory-prerequisite';
import { emptyTarget } from './rules/empty-target';
import { everySourcePrerequisite } from './rules/every-source-prerequisite';
import { firstPrerequisiteReused } from './rules/first-prerequisite-reused';
import { missingPhony } from './rules/missing-phony';
import { noRule } from './rules/no-rule';
import { overriddenRecipe } from './rules/overridden-recipe';
import { parallelOrder } from './rules/parallel-order';
import { percentOutsidePattern } from './rules/percent-outside-pattern';
import { phonyPrerequisite } from './rules/phony-prerequisite';
import { repeatedRecipe } from './rules/repeated-recipe';
import { sameObject } from './rules/same-object';
import { sharedObjects } from './rules/shared-objects';
import { subMakeOnce } from './rules/sub-make-once';
import { surprisingBuiltin } from './rules/surprising-builtin';
import { targetNotCreated } from './rules/target-not-created';
import { unlistedInput } from './rules/unlisted-input';
import { untrackedHeader } from './rules/untracked-header';
import { vpathGenerated } from './rules/vpath-generated';
import { wrongClean } from './rules/wrong-clean';
import { failingShell } from './variables/failing-shell';
import { misplacedDollar } from './variables/misplaced-dollar';
import { noEffect } from './variables/no-effect';
import { quotedValue } from './variables/quoted-value';
import { readonlyVariable } from './variables/readonly-variable';
import { recipeVariableReassigned } from './variables/recipe-variable-reassigned';
import { recursiveVariable } from './variables/recursive-variable';
import { substitutionSpaces } from './variables/substitution-spaces';
import { targetVariableTooEarly } from './variables/target-variable-too-early';
import { trailingWhitespace } from './variables/trailing-whitespace';
import { undefinedVariable } from './variables/undefined-variable';
import { unusedFlags } from './variables/unused-flags';

export const CHECKS: readonly Check[] = [
  conditionalSpace,
  constantCondition,
  fileForm,
  foreignMakefile,
  makeStops,
  makeWarns,
  missingInclude,
  missingSeparator,
  recipeBeforeTarget,
  unbalancedConditional,
  unterminatedReference,
  misplacedDollar,
  failingShell,
  noEffect,
  quotedValue,
  readonlyVariable,
  recipeVariableReassigned,
  recursiveVariable,
  substitutionSpaces,
  targetVariableTooEarly,
  trailingWhitespace,
  undefinedVariable,
  unusedFlags,
  circularDependency,
  defaultGoal,
  directoryPrerequisite,
  emptyTarget,
  everySourcePrerequisite,
  firstPrerequisiteReused,
  missingPhony,
  noRule,
  overriddenRecipe,
  parallelOrder,
  percentOutsidePattern,
  phonyPrerequisite,
  repeatedRecipe,
  sameObject,
  sharedObjects,
  subMakeOnce,
  surprisingBuiltin,
  targetNotCreated,
  unlistedInput,
  untrackedHeader,
  vpathGenerated,
  wrongClean,
  assignmentInRecipe,
  bashSyntax,
  directiveInRecipe,
  linkOnce,
  plainMake,
  shellFunctionInRecipe,
  shellStateLost,
  swallowedFailure,
  headerInCompileInputs,
  hostLibrary,
  libraryOrder,
  libraryPathIsFile,
  linkFlagInCompile,
  failingCommand,
  leftOut,
];

export function checkOf(code: string): Check {
  const check = CHECKS.find((other) => other.code === code);
  if (check) return check;
  const codes = CHECKS.map((other) => other.code).sort();
  throw new UserError(`There is no check ${code}. The codes are ${codes.join(', ')}.`);
}
