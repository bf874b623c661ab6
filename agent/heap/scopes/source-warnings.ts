import type { Warning } from '../../../src/results.js';
import { printable } from '../../report/path-text.js';
import type { Script } from '../graph/scripts.js';
import type { Absence, SourceOptions } from './sources.js';

const GENERATED = 'so names and lines are those of the generated code';

function nameOf({ url }: Script): string {
  return printable(url || 'evaluated code');
}

/** A script with no map only lacks its lines, which is worth a warning once the user has said where it is. */
export function absenceWarning(
  script: Script,
  absence: Absence,
  { build, isLive }: SourceOptions,
): Warning | undefined {
  const where = build === undefined ? 'on this disk' : `in ${printable(build)}`;
  const problem = {
    missing: `was not found ${where}`,
    different: `is not the same ${where} as when it ran`,
    unparsed: 'could not be parsed',
  }[absence];
  const remedy = isLive
    ? ' Run autoname where the files that ran are.'
    : ' Give the folder of the build that ran with --build.';
  const next = absence === 'unparsed' ? '' : remedy;
  if (script.hasSourceMap) {
    return {
      code: 'generated-names',
      message: `${nameOf(script)} has a source map, but the script ${problem}, ${GENERATED}.${next}`,
    };
  }
  if (build === undefined || script.owner !== 'program' || script.file === null) return undefined;
  return {
    code: 'source-unavailable',
    message: `${nameOf(script)} ${problem}, so its lines are unknown.${next}`,
  };
}

/** `problem` follows 'The source map of <file>'. */
export function mapWarning(script: Script, problem: string): Warning {
  return {
    code: 'generated-names',
    message: `The source map of ${nameOf(script)} ${problem}, ${GENERATED}.`,
  };
}

export function unmappedWarning(script: Script, name: string): Warning {
  return {
    code: 'generated-names',
    message: `${printable(name)} is a name in the generated code of ${nameOf(script)}. No variable of the author's was found for it.`,
  };
}
