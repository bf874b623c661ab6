/** The bounds on reading a stack. */
export const RESOLVE_LIMITS = {
  /** Frames searched. Node's default stack holds about 11,000 of the smallest. */
  frames: 12_000,
  /** Suspended callers followed through `await`. */
  awaiters: 500,
  /** Expressions that one value is followed through, to rule out a warning. Past it, the warning is given. */
  originSteps: 400,
  /** The outermost bindings whose origins are followed. Each further one could only rule out more warnings. */
  tracedBindings: 8,
  /** Handles passed in one protocol call. They become arguments, and so take room on the target's stack. */
  handlesPerCall: 2_000,
  /** Frames that a call-site helper looks through for the `new` behind a chain of `super()` calls. */
  constructorFrames: 200,
} as const;
