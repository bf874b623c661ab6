import { connectionLost } from './failures.js';
import { isRecord, ProtocolSession } from './session.js';

/** The public part of a chrome-remote-interface client that autoname relies on. */
export interface Client {
  send(method: string, params: object): Promise<unknown>;
  on(event: 'event' | 'disconnect', listener: (message: unknown) => void): unknown;
  removeListener(event: 'event' | 'disconnect', listener: (message: unknown) => void): unknown;
}

/** A session over a caller's client. It takes its listeners off that client when it ends. */
export function clientSession(client: Client): ProtocolSession {
  // Replies come through promises, so those that arrived just before the loss need a turn to get here.
  const lose = (): void => void setImmediate(() => session.end(connectionLost()));
  const session = new ProtocolSession(({ id, method, params }) => {
    client.send(method, params).then(
      (result) => session.receive({ id, result }),
      (error: unknown) => {
        if (isRecord(error) && isRecord(error.response)) session.receive({ id, error: error.response });
        else lose();
      },
    );
  });
  // An event is passed on one promise step later, as a reply is, so that the two keep the order in which they arrived.
  const receive = (message: unknown): void => void Promise.resolve(message).then((it) => session.receive(it));
  client.on('event', receive);
  client.on('disconnect', lose);
  void session.ended.then(() => {
    client.removeListener('event', receive);
    client.removeListener('disconnect', lose);
  });
  return session;
}
