/** For the `moraine` command. Not for users: these names change without notice. */
export { DEFAULT_LIMITS, type Limits, type ServerOptions } from './options.ts';
export { type ReplayTarget, replayFile } from './replay/replay-file.ts';
export { type RunningServer, startServer } from './server.ts';
