const STYLES = { bold: 1, dim: 2, green: 32 } as const;
export type Style = keyof typeof STYLES;

/** Adds the terminal's codes for a style, unless stdout is no terminal or the user has turned colour off. */
export function styled(style: Style, text: string): string {
  const hasColor = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColor && text !== '' ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
