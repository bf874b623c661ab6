import type { Resolution, Warning } from '../results.js';
import type { Declaration } from '../source/maps/declarations.js';
import type { Steps } from '../steps.js';
import { globalCandidate, stackCandidate } from './candidates.js';
import type { SubjectSource } from './evidence.js';
import { gapWarnings, primitiveGapWarnings, stackWarnings } from './gaps.js';
import { withImportedFrom } from './imported-from.js';
import { recoverObject, type Tracing, tracePrimitive } from './inference.js';
import { applyNamingRule, type Candidate } from './naming-rule.js';
import { frameOwning, ownersOf } from './ownership.js';
import { passedAs } from './passed-as.js';
import type { Traits } from './probe.js';
import type { Frame, Stack } from './stack.js';
import { unseenVariables } from './unseen.js';
import type { VariableMatch } from './variable-matches.js';

/** Properties of the global object that everybody writes as values. */
const LITERALS = ['undefined', 'NaN', 'Infinity'];

/** What a search has found for one subject so far. */
export interface SubjectFindings {
  candidates: Candidate[];
  passedAs?: Resolution['passedAs'];
  /** Worked out only when asked for: `nameOf` has no use for them. */
  warnings(): Warning[];
}

export interface SubjectQuery {
  /** Its index in the probe. */
  subject: number;
  traits: Traits;
  subjectSource?: SubjectSource | undefined;
  /** Leaves out what cannot change the name. */
  isNameOnly?: boolean | undefined;
}

/** What is needed to follow a subject through the frames. `matches` are that subject's. */
export function* tracingOf(
  stack: Stack,
  matches: readonly VariableMatch[],
  subject: number,
  subjectSource: SubjectSource | undefined,
): Steps<Tracing> {
  const unseenByFrame: Declaration[][] = [];
  const unseen = (frame: Frame): Declaration[] => {
    unseenByFrame[frame.index] ??= unseenVariables(stack, frame);
    return unseenByFrame[frame.index] ?? [];
  };
  return { stack, subject, subjectSource, unseen, owners: yield* ownersOf(stack, matches) };
}

/** Finds the bindings of one subject in the frames and the global object. `matches` are that subject's. */
export function* findOnStack(
  stack: Stack,
  matches: readonly VariableMatch[],
  query: SubjectQuery,
): Steps<SubjectFindings> {
  const { subject, traits, subjectSource } = query;
  const tracing = yield* tracingOf(stack, matches, subject, subjectSource);

  let globals = stack.layout.globalSlots.flatMap((slot) =>
    (stack.scans[slot]?.hits ?? []).filter(([, index]) => index === subject).map(([name]) => name),
  );
  let held: VariableMatch[];
  if (traits.hasIdentity) {
    held = [...new Set(tracing.owners.values()), ...(yield* recoverObject(tracing))];
  } else {
    const { matches: passed, freeNames } = yield* tracePrimitive(tracing);
    held = passed;
    globals = globals.filter(
      (name) =>
        !LITERALS.includes(name) &&
        (freeNames.includes(name) || (subjectSource?.kind === 'variable' && subjectSource.name === name)),
    );
  }

  const found = listedOnce(held.map((match) => ({ match, frame: frameOwning(stack, match) })));
  const candidates: Candidate[] = [];
  for (const { match, frame } of found) {
    const candidate = stackCandidate(match, frame);
    const script = query.isNameOnly ? undefined : match.frame.site?.script;
    candidates.push(
      script && match.declaration
        ? yield* withImportedFrom(candidate, script, match.declaration, stack.evidence)
        : candidate,
    );
  }
  candidates.push(...[...new Set(globals)].map(globalCandidate));
  const warnings = (): Warning[] => {
    const placed = found.map(({ match, frame }) => ({ ...match, frame }));
    return [
      ...(traits.hasIdentity ? gapWarnings(tracing, traits, placed) : primitiveGapWarnings(stack, placed)),
      ...stackWarnings(stack, placed),
    ];
  };
  if (query.isNameOnly) return { candidates, warnings };
  return { candidates, warnings, passedAs: yield* passedAs(tracing, held) };
}

/** Drops a variable that is both seen and inferred, and the second copy of its name that a class keeps. */
function listedOnce(
  found: { match: VariableMatch; frame: Frame }[],
): { match: VariableMatch; frame: Frame }[] {
  const taken = new Set<string>();
  return found.filter(({ match: { declaration }, frame }) => {
    if (!declaration) return true;
    const { variable, path } = declaration;
    const isClassCopy =
      variable.kind === 'own-name' &&
      found.some(
        ({ match: { declaration: other } }) =>
          other?.variable.start === variable.start &&
          other.variable.kind !== 'own-name' &&
          other.path === path,
      );
    const key = `${frame.index} ${variable.start} ${path}`;
    if (isClassCopy || taken.has(key)) return false;
    taken.add(key);
    return true;
  });
}

export function resolutionOf(traits: Traits, findings: SubjectFindings, inner: boolean): Resolution {
  const { name, bindings } = applyNamingRule(findings.candidates, inner);
  return {
    object: { description: traits.description },
    name,
    bindings,
    paths: [],
    ...(findings.passedAs && { passedAs: findings.passedAs }),
    warnings: findings.warnings(),
  };
}
