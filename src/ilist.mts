export { IList, type IListOptions } from './ilist.js';
