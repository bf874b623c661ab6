import { LIMITS } from '../../../../src/limits.js';
import type { Warning } from '../../../../src/results.js';
import { printable } from '../../../report/path-text.js';
import type { DeadEnd } from './routes.js';

const UNNAMED_HOLDERS: Record<Exclude<DeadEnd, 'too-deep'> | 'unknown', string> = {
  suspended:
    'A suspended async function or generator holds it through a local variable, and a snapshot does not record the names of those. Use --deep on the live process.',
  stack:
    'A running function may hold it through a local variable, and a snapshot does not record the names of those. Use --at or --deep on the live process.',
  block:
    'A variable of a block leads to it, but the snapshot does not show which. Look it up in the live process.',
  node: "No variable of the program's leads to it, but one of Node's own does, as with a timer or a listener. Its holders say which.",
  unknown:
    'No variable leads to it through properties, elements or entries, so it has no name. Its holders say what keeps it alive.',
};

export function deadEndWarning(reason: DeadEnd | undefined): Warning {
  if (reason !== 'too-deep') return { code: 'unnamed-holder', message: UNNAMED_HOLDERS[reason ?? 'unknown'] };
  return {
    code: 'search-cut',
    message: `It is more than ${LIMITS.pathDepth} steps from any variable, where the search for paths stops. Its holders show the whole chain.`,
  };
}

export function ambiguousBlockWarning(names: readonly string[]): Warning {
  return {
    code: 'unnamed-holder',
    message: `One of the block variables ${printable(names.join(', '))} holds it, but the snapshot does not show which. Look it up in the live process.`,
  };
}

export function unreadModuleWarning(file: string | null): Warning {
  return {
    code: 'module-unread',
    message: `The exported and imported variables of ${printable(file ?? 'an ES module')} could not be read from this snapshot. Look in the live process if a name is missing.`,
  };
}

export function noIdentityWarning(description: string): Warning {
  return {
    code: 'no-identity',
    message:
      description === 'internal'
        ? "This is a part of V8 or of Node, and no value of the program's. Ask about the object that retains it."
        : 'This is a primitive, which has no identity: a variable with an equal value need not be its name. Ask about the object that holds it.',
  };
}

export function noSuchClassWarning(name: string): Warning {
  return {
    code: 'no-such-class',
    message: `The snapshot has no class named ${printable(name)}. Check the spelling; a bundler may have renamed it.`,
  };
}
