import type { Check } from '../core/check';

/** Any error of make's that has no check of its own. */
export const makeStops: Check = {
  code: 'make-stops',
  severity: 'error',
  *find(subject) {
    const { model, project } = subject;
    for (const [message, instance] of subject.messages('error-function', 'limit', 'no-makefile', 'other')) {
      const { code, text, fatal, inRecipe, location } = message;
      if (!fatal && code !== 'no-makefile') continue;
      if (code === 'error-function') {
        // An $(error) is a guard: it is a mistake only if it stops the build that was asked for, and is the first.
        const stopsBuild = inRecipe
          ? model.steps.some(
              ({ role, job, file }) =>
                role === 'goal' &&
                job.target.rule?.recipe?.some((line) => line.location === location) &&
                (job.target.phony || !project.files.status(file)),
            )
          : instance.role === 'goal';
        if (!stopsBuild || instance.make.trace.messages.find((other) => other.fatal) !== message) continue;
      }
      const top = instance.make.trace.includes.find(({ source }) => source)?.source;
      yield {
        at: subject.spotOf(location) ?? (top && subject.fileOf(top).linesAt(1)),
        message: code === 'limit' ? `The makefile cannot be evaluated: ${text}.` : `make stops here: ${text}`,
      };
    }
  },
};
