// The code is CommonJS, so that `import` and `require` share one `AutonameError`.
export type * from './index.js';
export { AutonameError, attach } from './index.js';
