// Installs Prisma and generates its client. `npm ci` in e2e runs this.
import { execSync } from 'node:child_process'

const env = {
  ...process.env,
  CHECKPOINT_DISABLE: '1',
  // Prisma would download its engine for migrations, which generating doesn't use.
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
}
const run = (command) => execSync(command, { cwd: import.meta.dirname, env, stdio: 'inherit' })

run('npm ci --prefix . --ignore-scripts --no-audit --no-fund --prefer-offline')
run('node node_modules/prisma/build/index.js generate --no-hints --schema schema.prisma')
