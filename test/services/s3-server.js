// s3rver on a free loopback port, which it prints. Its page tokens use DES, so Node needs --openssl-legacy-provider.
import S3rver from 's3rver';

const options = { address: '127.0.0.1', port: 0, directory: process.argv[2], silent: true };
const { port } = await new S3rver({ ...options, configureBuckets: [{ name: 'store' }] }).run();
console.log(port);
process.stdin.on('close', () => process.exit()).resume();
