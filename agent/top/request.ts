import type { TopOptions } from '../api.js';

/** The options of `top`, and what only the command asks for. */
export interface TopRequest extends TopOptions {
  /** Also divide each row by property and by class, for the HTML page. */
  withPortions?: boolean;
}
