/** The bounds on scripts, source maps and the lines in them. */
export const SOURCE_LIMITS = {
  /** The longest text that is parsed. A syntax tree takes about twenty times its text while it is read. */
  parsedChars: 50_000_000,
  /** The largest source map or source file that is read. */
  fileBytes: 200_000_000,
  /** Text kept for scripts already read, maps and sources included. The newest script always stays. */
  cachedChars: 40_000_000,
  /** Scripts kept, however small. `eval` in a loop makes any number. */
  cachedScripts: 1_000,
  /** Lines after one with no code in which the next statement is looked for. */
  lineSlack: 30,
  /** Breakpoints for one line of one script. A minified line has any number of functions. */
  breakpointsPerLine: 20,
} as const;
