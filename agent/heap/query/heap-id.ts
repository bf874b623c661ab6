/** Digits, perhaps in groups of three with a separator that some locale writes. */
const NUMBER = String.raw`\d+|\d{1,3}(?:[,.'’_ \u00a0\u202f]\d{3})+`;
const BARE_ID = new RegExp(`^(?:${NUMBER})$`);
/** DevTools writes an object as `Session @12345`, and memlab as `[Session](object) @12345 [1.2KB]`. */
const COPIED_ID = new RegExp(String.raw`^(?:[^@'"\x60]*\s|[\w$]*)@(${NUMBER})(?:\s+\[[^\]]*\])?$`);

/** The id in `@12345`, `@12,345` or `Session @12345`. None of these forms is a JavaScript expression. */
export function copiedHeapId(text: string): number | undefined {
  return numberIn(COPIED_ID.exec(text.trim())?.[1]);
}

/** The id in a value that is known to be meant as one, so that the `@` may be left out. */
export function parseHeapId(id: number | string): number | undefined {
  const text = String(id).trim();
  return BARE_ID.test(text) ? numberIn(text) : copiedHeapId(text);
}

function numberIn(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : Number(digits.replace(/\D/g, ''));
}
