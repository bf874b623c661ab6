/** Takes one of autoname's checks out as its code is loaded, to show that the oracle would notice. */
import Module from 'node:module';

/** The first statement of a function or method of that name becomes `return result`. */
const returning = (name, result) => [
  new RegExp(`^(function\\*? |    )${name}\\(.*\\) \\{$`, 'm'),
  `$& return ${result};`,
];

/** For each check: the file, the edit, and the count that must rise without it. */
export const FAULTS = {
  forwarding: ['forwarding.js', returning('mayForward', false), 'falseNames'],
  'replaced-method': ['rebinding.js', returning('mayHaveBeenReplaced', false), 'falseNames'],
  'rebound-private': ['callee.js', [/!isAssigned && /, ''], 'falseNames'],
  'live-callee': ['passing.js', returning('holdsCallee', true), 'falseNames'],
  'reassigned-variable': ['rebinding.js', returning('mayHaveBeenAssigned', false), 'falseNames'],
  'hidden-caller': ['suspects.js', returning('hiddenCaller', undefined), 'silentMisses'],
  'using-place': ['doubt/calls.js', [/if \(.*hasUsing\)/, 'if (false)'], 'silentMisses'],
  'lost-variable': ['suspects.js', returning('mayHold', false), 'silentMisses'],
  'origin-analysis': ['suspects.js', returning('mayHold', true), 'needlessWarnings'],
};

export function takeOut(name) {
  const [file, [pattern, replacement]] = FAULTS[name];
  const compile = Module.prototype._compile;
  Module.prototype._compile = function (text, filename, ...rest) {
    if (!filename.replaceAll('\\', '/').endsWith(`/${file}`))
      return compile.call(this, text, filename, ...rest);
    if (!pattern.test(text)) throw new Error(`The check "${name}" is no longer in ${file}.`);
    return compile.call(this, text.replace(pattern, replacement), filename, ...rest);
  };
}
