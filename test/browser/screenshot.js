// Remakes docs/console.png from the demo: node test/browser/screenshot.js
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchChromium, startServer } from './launch.js';

const REPORTS = 240;

const folder = mkdtempSync(join(tmpdir(), 'moraine-screenshot-'));
const server = await startServer(['demo', '--serve', '--db', folder, '--port', '0']);
try {
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, deviceScaleFactor: 1.2 });
  await page.goto(server.url);
  await page.waitForFunction((reports) => Number(document.querySelector('.plot')?.ariaValueMax) >= reports, REPORTS, {
    timeout: 240_000,
    polling: 200,
  });
  await page.screenshot({ path: join(import.meta.dirname, '../../docs/console.png') });
  await browser.close();
} finally {
  await server.stop();
  rmSync(folder, { recursive: true });
}
