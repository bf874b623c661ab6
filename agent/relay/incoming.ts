import { isUtf8 } from 'node:buffer';
import { isReadable } from '../protocol/readable.js';
import { isRecord } from '../protocol/session.js';

export interface Request {
  id: number;
  method: string;
  params?: Record<string, unknown>;
}

/** The protocol's codes for an error. */
export const FAULT = { notJson: -32700, badRequest: -32600, badParams: -32602, failed: -32000 } as const;

export function parsed(data: Buffer): Record<string, unknown> | undefined {
  try {
    const message: unknown = JSON.parse(data.toString());
    return isRecord(message) && !Array.isArray(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Parses a debugger's message, or gives the reply to one that is not safe to pass on: see `isReadable`. */
export function readRequest(data: Buffer): { request: Request } | { reply: object } {
  const message = isUtf8(data) ? parsed(data) : undefined;
  const id = typeof message?.id === 'number' && message.id === (message.id | 0) ? message.id : undefined;
  const refuse = (code: number, text: string): { reply: object } => ({
    reply: { id, error: { code, message: text } },
  });
  if (!message) return refuse(FAULT.notJson, 'A message must be a JSON object, in UTF-8.');
  if (!isReadable(message))
    return refuse(FAULT.notJson, 'The message is nested too deeply, or has a number that is too large.');
  if (id === undefined || typeof message.method !== 'string')
    return refuse(FAULT.badRequest, 'A message must have a 32-bit integer `id` and a string `method`.');
  return { request: message as unknown as Request };
}
