/** The bounds on scripts, source maps and the lines in them. */
export const SOURCE_LIMITS = {
  /** The longest text that is parsed. A syntax tree takes about twenty times its text while it is read. */
  parsedChars: 50_000_000,
  /** The longest script that is parsed whole. In a longer one, each function is parsed when an answer depends on it. */
  wholeScriptChars: 2_000,
  /** The same for a map's source. Only a whole parse finds out in time that a function needs another parser. */
  wholeSourceChars: 200_000,
  /** In a longer text, the longest object or array literal that is parsed along with the code around it. */
  wholeLiteralChars: 200,
  /** Searches of a script's whole text for a word. That many take a fifth of the time that parsing it all does. */
  searchesBeforeParsing: 200,
  /** The largest source map that is read, and the most that is read of its sources on the disk. */
  fileBytes: 200_000_000,
  /** A map with more characters of `mappings` for each of the script's is of another script. Real maps have under 5. */
  mappingCharsPerChar: 12,
  /** Added to that allowance, for a very short script. */
  spareMappingChars: 10_000,
  /** Mappings to one place in a source that are told apart. A statement has a few dozen tokens. */
  mappingsPerPlace: 200,
  /** How far after a loosely mapped place its word is looked for. */
  stretchChars: 2_000,
  /** The longest function that is compared with its source, when a minifier has left it unmapped. */
  comparedChars: 30_000,
  /** Folders above a bundle that may be its project's. Next.js puts a route's bundle at least four deep. */
  projectFolderDepth: 12,
  /** Sources that are looked for in each of them. A loader may have changed the text of some. */
  projectLandmarks: 3,
  /** Text kept for scripts already read, maps and sources included. The newest script always stays. */
  cachedChars: 40_000_000,
  /** Scripts kept, however small. `eval` in a loop makes any number. */
  cachedScripts: 1_000,
  /** Lines after one with no code in which the next statement is looked for. */
  lineSlack: 30,
  /** Functions on one line that are watched at once. Each runs unoptimised meanwhile. More need a column. */
  breakpointsPerLine: 500,
} as const;
