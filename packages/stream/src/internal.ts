/** What the apps need. Not for users: these names change without notice. */
export { parseDuration } from './duration.ts';
