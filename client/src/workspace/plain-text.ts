// VS Code reads markup in some plain strings. Text from makefiles and compilers must stay text.

const ZERO_WIDTH_SPACE = '\u200b';

/** In a notification, `[text](command:…)` would be a link. */
export function plainMessage(text: string): string {
  return text.replaceAll('](', `]${ZERO_WIDTH_SPACE}(`);
}

/** In the status bar and in a pick list, `$(name)` would be an icon. */
export function plainLabel(text: string): string {
  return text.replaceAll('$(', `$${ZERO_WIDTH_SPACE}(`);
}
