// Starts a backup or a restore that would take days, and says when it is under way. With "exit", it then exits.
import { BackupEngine, open } from '@moraine/kv';

const [what, backupPath, path, then] = process.argv.slice(2);
const backups = await BackupEngine.open(backupPath, { backupRateLimit: 200, restoreRateLimit: 200 });
function onProgress({ bytes }) {
  if (bytes === 0) return;
  console.log('under way');
  if (then === 'exit') process.exit(0);
}
if (what === 'create') await backups.create(await open(path), { onProgress });
else await backups.restore(path, { force: true, onProgress });
