export { AutonameError, type ErrorCode } from '../src/errors.js';
export type {
  Binding,
  Holder,
  HolderGroup,
  Report,
  Resolution,
  ScopeKind,
  Warning,
  WarningCode,
} from '../src/results.js';
export type {
  AttachOptions,
  LookupOptions,
  Progress,
  ProtocolClient,
  Subject,
  Target,
  TopOptions,
  WaitOptions,
} from './api.js';
export { attach } from './attach.js';
export type { TopReport, TopRow, TopRowKind } from './top/top-report.js';
