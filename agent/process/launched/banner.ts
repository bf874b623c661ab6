const LISTENING = 'Debugger listening on ';

/** How the lines start that Node's inspector writes to the program's stderr. */
const BANNERS = [
  `${LISTENING}ws://`,
  'Debugger ending on ws://',
  'Debugger attached.',
  'For help, see: https://nodejs.org/',
  'Waiting for the debugger to disconnect...',
];

/** Node writes each with one call, but it may land after a line that the program has not finished. */
const BANNER_LINE = new RegExp(
  `(?:${BANNERS.map((start) => start.replaceAll('.', '\\.')).join('|')})\\S*\\r?\\n`,
  'g',
);

/** Takes the inspector's lines out of a program's stderr. Every other byte passes unchanged. */
export class BannerFilter {
  readonly #onUrl: (url: string) => void;
  #held = '';

  constructor(onUrl: (url: string) => void) {
    this.#onUrl = onUrl;
  }

  /** What can be passed on. A last line is held back only while it may still become a banner. */
  push(chunk: Buffer): Buffer {
    const text = (this.#held + chunk.toString('latin1')).replace(BANNER_LINE, (line) => {
      if (line.startsWith(LISTENING)) this.#onUrl(line.slice(LISTENING.length).trim());
      return '';
    });
    const tail = text.slice(text.lastIndexOf('\n') + 1);
    this.#held = BANNERS.some((start) => start.startsWith(tail) || tail.startsWith(start)) ? tail : '';
    return Buffer.from(text.slice(0, text.length - this.#held.length), 'latin1');
  }

  end(): Buffer {
    return Buffer.from(this.#held, 'latin1');
  }
}
