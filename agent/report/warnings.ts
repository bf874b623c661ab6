import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import { counted } from './path-text.js';

export function distinctWarnings(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

export function limitWarning(listed: number, total: number): Warning {
  const [shown, all] = [listed, total].map(counted);
  return { code: 'limit', message: `Listing ${shown} of ${all} objects. Raise --limit to list more.` };
}

export function morePathsWarning(): Warning {
  return {
    code: 'more-paths',
    message: `More paths lead to it than the ${LIMITS.pathsPerObject} that are listed.`,
  };
}
