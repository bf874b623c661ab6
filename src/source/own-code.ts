/**
 * The build ends each module of src/ with `Object.defineProperty(exports, <mark>, {})`. Bundlers wrap a
 * CommonJS module in a function and minifiers keep strings, so the function that holds this statement is
 * autoname's own code wherever it ends up.
 */
export const OWN_MODULE_MARK = '__autonameModule';
