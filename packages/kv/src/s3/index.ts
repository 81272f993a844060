export type { S3Options } from './options.ts';
export { S3Backups } from './s3-backups.ts';
