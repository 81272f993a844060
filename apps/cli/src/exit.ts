export const EXIT = { done: 0, failed: 1, usage: 2 } as const;

/** The command line is wrong, as opposed to the files that it names. */
export class UsageError extends Error {}
