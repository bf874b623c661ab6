import type { Candidate } from '../../../src/resolve/naming-rule.js';
import type { Declarations } from './declarations.js';
import type { Variable } from './variables.js';

/** A variable as the naming rule takes it. One that a compiler made up keeps its generated name. */
export function candidateFor(variable: Variable, declarations: Declarations): Candidate {
  return (declarations.variable(variable) ?? declarations.asGenerated(variable)).candidate;
}
