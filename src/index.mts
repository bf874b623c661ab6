// The code is CommonJS, so that `import` and `require` share one state. Listing the names keeps
// `__esModule` out of the namespace.
export type * from './index.js';
export {
  Autoname,
  AutonameError,
  argName,
  argNames,
  assignedName,
  assignedNames,
  autoname,
  details,
  functionName,
  locals,
  lookup,
  makeDict,
  nameAll,
  nameOf,
  namesOf,
  namespace,
  pick,
  quote,
} from './index.js';
