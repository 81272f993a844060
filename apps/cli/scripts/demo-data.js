// The demo reads two files of vega-datasets. Depending on it would add 40 MB to every install.
import { cpSync } from 'node:fs';

const data = new URL('../data/', import.meta.resolve('vega-datasets'));
for (const name of ['flights-20k.json', 'airports.csv']) cpSync(new URL(name, data), `dist/data/${name}`);
