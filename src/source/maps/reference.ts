const KEY = 'sourceMappingURL=';
/** How far before the key the opening of its comment is looked for. */
const OPENING_CHARS = 40;

/**
 * The URL in the script's last `sourceMappingURL` comment, in any form that ECMA-426 allows. Only comments may
 * follow it, and the brackets of a wrapper that a test runner or a bundler has put around the code.
 */
export function mapReference(text: string): string | undefined {
  const at = text.lastIndexOf(KEY);
  const before = text.slice(Math.max(0, at - OPENING_CHARS), Math.max(0, at));
  const [opening, kind] = /\/([/*])[#@]\s*$/.exec(before) ?? [];
  if (!opening) return undefined;
  const rest = text.slice(at + KEY.length);
  const end = kind === '*' ? rest.indexOf('*/') : rest.search(/[\r\n\u2028\u2029]|$/);
  const url = rest.slice(0, end).trim();
  // In the middle of a line, a quote may be the end of a string that only looks like a comment.
  const startsLine = /(^|[\r\n])[ \t]*$/.test(before.slice(0, -opening.length));
  if (end < 0 || url === '' || (startsLine ? /`/ : /['"`]/).test(url)) return undefined;
  const after = rest.slice(kind === '*' ? end + 2 : end).replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '');
  return /[^\s});]/.test(after) ? undefined : url;
}

/** The id of the build that the script is from, if it has one. Its map then has the same. */
export function debugIdOf(text: string): string | undefined {
  const at = text.lastIndexOf('//# debugId=');
  return at < 0 ? undefined : /^\/\/# debugId=([\da-f-]+)\s/i.exec(`${text.slice(at, at + 60)}\n`)?.[1];
}

/** The text that a `data:` URL holds; `null` if it is malformed. */
export function decodeDataUrl(url: string): string | null {
  const comma = url.indexOf(',');
  const payload = percentDecoded(url.slice(comma + 1));
  if (comma < 0) return null;
  return /;\s*base64$/i.test(url.slice(0, comma)) ? Buffer.from(payload, 'base64').toString() : payload;
}

/** A `%` that starts no valid escape is taken literally. */
export function percentDecoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}
