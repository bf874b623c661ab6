/** The columns that a text takes on a terminal. Most text is ASCII, which needs no library to be loaded. */
export function widthOf(text: string): number {
  if (/^[ -~→…]*$/.test(text)) return text.length;
  return (require('string-width') as typeof import('string-width'))(text);
}

/** Cuts the middle out of a text that is wider than `width`, since both ends of a path or a chain matter most. */
export function fitted(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
  const start = leading(characters, Math.floor((width - 1) / 2)).join('');
  const end = leading(characters.reverse(), width - 1 - widthOf(start)).reverse();
  return `${start}…${end.join('')}`;
}

function leading(characters: readonly string[], width: number): string[] {
  let left = width;
  const end = characters.findIndex((character) => {
    left -= widthOf(character);
    return left < 0;
  });
  return characters.slice(0, end < 0 ? undefined : end);
}
