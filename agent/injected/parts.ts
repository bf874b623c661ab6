import { awaitingSites } from '../../src/resolve/awaiters.js';
import { callSitesIn } from '../../src/resolve/call-sites.js';
import { createProbe, marksLostVariables } from '../../src/resolve/probe.js';
import { readFilesWith } from '../../src/source/disk.js';
import { createKeepAlive } from './keep-alive.js';
import { createSearch, type Parts } from './search.js';

/** The functions that every look-up needs in the target. This list is not itself sent. */
export const PARTS: Parts = {
  awaitingSites,
  callSitesIn,
  createProbe,
  createKeepAlive,
  createSearch,
  marksLostVariables,
  readFilesWith,
};
