import { importedDeclaration, type LoadedScripts } from '../source/imports.js';
import type { Declaration } from '../source/maps/declarations.js';
import { isConstant } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import type { Steps } from '../steps.js';
import type { Candidate } from './naming-rule.js';

/** Adds `importedFrom` to the binding of an import, if the sources prove which declaration it stands for. */
export function* withImportedFrom(
  candidate: Candidate,
  script: Script,
  declaration: Declaration,
  loaded: LoadedScripts,
): Steps<Candidate> {
  const { variable } = declaration;
  if (variable.initial.kind !== 'import' || !isConstant(variable)) return candidate;
  const original = yield* importedDeclaration(script, declaration, loaded);
  if (!original?.path) return candidate;
  const importedFrom = { file: original.path, line: original.line };
  return { ...candidate, binding: { ...candidate.binding, importedFrom } };
}
