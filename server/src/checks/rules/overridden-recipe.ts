import type { Location } from '../../make/location';
import type { Check } from '../core/check';

export const overriddenRecipe: Check = {
  code: 'overridden-recipe',
  severity: 'warning',
  *find(subject) {
    const messages = [...subject.messages('overridden-recipe')].filter(([, { make }]) => subject.isSound(make));
    if (messages.length === 0) return;
    // make names the first line of each recipe.
    const headers = new Map<Location | undefined, Location>(
      [...subject.statements('rule')].map(([{ rule, location }]) => [rule.recipe?.[0]?.location, location]),
    );
    for (const [{ text, location, related }] of messages) {
      const name = /'(.*)'/.exec(text)?.[1];
      yield {
        at: subject.spotOf(headers.get(location) ?? location),
        message: `${name} already has a recipe. make warns on every run, and runs only this one. Merge the two, or use :: for both.`,
        related: [{ at: subject.spotOf(headers.get(related) ?? related), message: 'This recipe never runs.' }],
      };
    }
  },
};
